// What joins the media layer's objects to JavaScript's events.
#pragma once

#include "core_track.h"
#include "mailbox.h"
#include "media/pcm_producer.h"
#include "media/picture_producer.h"
#include "media/video_decoder.h"

namespace weir {

// What stands behind a Track. The JavaScript object, its readers and the commands in flight share
// it.
class TrackState : public CoreTrack, public EventTarget {
 public:
  TrackState(Napi::Env env, io_loop *thread) : CoreTrack(thread), EventTarget(env) {}

  std::atomic<size_t> bytes_in_flight{0};  // written, and not yet taken by the I/O thread

  // JavaScript thread. What its PCM and picture readers join.
  std::shared_ptr<media::PcmProducer> pcm;
  std::shared_ptr<media::PictureProducer> pictures;
  std::shared_ptr<media::VideoDecoder> decoder;  // if that is where its pictures come from

 private:
  void OnKeyFrameRequest() override;
  void OnBitrates(const weir_bitrates &bitrates) override;
};

// The events of one reader, source or encoder.
class MediaEvents : public media::Listener,
                    public EventTarget,
                    public std::enable_shared_from_this<MediaEvents> {
 public:
  // Gives the JavaScript object that is being constructed its `id`.
  static std::shared_ptr<MediaEvents> For(const Napi::CallbackInfo &info);
  using EventTarget::EventTarget;

 private:
  void OnFrameReadable() override;
  void OnPictureReadable() override { Signal("readable"); }
  void OnWatermark() override { Signal("reached"); }
  void OnEncoderFailed(video_size size) override;
  void Signal(const char *type);
};

}  // namespace weir
