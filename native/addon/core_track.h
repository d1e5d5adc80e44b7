// A track of the core, for use from other threads than its own. Free of N-API, so that the tests
// can run it under TSan.
#pragma once

#include "command.h"
#include "io/mirror.h"
#include "media/track.h"

namespace weir {

// It is the `user` of the core's track, and a media::FrameSink that of each subscription.
class CoreTrack : public media::Track, public std::enable_shared_from_this<CoreTrack> {
 public:
  // Sets the callbacks of tracks and subscriptions.
  static void AddCallbacks(weir_callbacks &callbacks);

  explicit CoreTrack(io_loop *thread) : thread_(thread) {}
  io_loop *thread() const { return thread_; }

  // The thread that made it. All but Close may throw OutOfMemory.
  void Open(bool video, size_t cache_bytes);
  // `codecs` has a bit for each weir_codec that the source can make.
  void EncodeOnDemand(std::shared_ptr<media::OnDemandSource> source, unsigned codecs);
  media::Subscription Subscribe(std::shared_ptr<media::FrameSink> sink, Feed feed) override;
  // For the senders of another I/O thread, while it is open. Null without memory.
  io_mirror *MirrorOn(io_loop *target);
  void Close() { destroy_.Post(thread_, shared_from_this()); }

  // Any thread
  void RequestKeyFrame() override { request_key_frame_.Post(thread_, shared_from_this()); }

  // Its I/O thread. The handle is null once it is closed, or if memory ran out.
  weir_track *handle() const { return handle_; }
  void WriteFrame(weir_frame *frame) override;

 private:
  // Its I/O thread, for a track that is not encoded on demand.
  virtual void OnKeyFrameRequest() {}
  virtual void OnBitrates(const weir_bitrates & /*bitrates*/) {}

  void Destroy();
  void PassOnKeyFrameRequest();

  io_loop *const thread_;
  MemberCommand<CoreTrack> destroy_{&CoreTrack::Destroy};
  MemberCommand<CoreTrack> request_key_frame_{&CoreTrack::PassOnKeyFrameRequest};
  HashMap<io_loop *, io_mirror *> mirrors_;  // the I/O thread's only once it is closed
  weir_track *handle_ = nullptr;
  std::shared_ptr<media::OnDemandSource> source_;
};

}  // namespace weir
