#pragma once

#include "media/job.h"
#include "media/picture.h"

namespace weir::media {

class PictureSlot;
struct DecodeProblem;

// Has a track's newest picture, from a source or a decoder, and serves it to the track's readers.
class PictureProducer : protected Job {
 public:
  PictureProducer(Host &host, const video_library &video)
      : Job(host, Pool::kVideo), host_(host), video_(video) {}

  // Control
  void AddReader(PictureSlot *reader, weir_time now);
  void RemoveReader(PictureSlot *reader);

  // Any thread
  void Wake(weir_time now) { Schedule(now); }

 protected:
  // Control
  virtual void OnFirstReader() {}
  virtual void OnLastReaderGone() {}

  // Any thread
  bool HasReaders() const { return reader_count_ > 0; }
  uint64_t DroppedByReaders() const { return dropped_; }

  // Pool. Returns when a reader with a frame rate limit will want the picture, or WEIR_NEVER.
  weir_time Serve(const PictureInfo &info, weir_time now);
  // The picture that is being served. It is asked for only if a reader wants it.
  virtual std::optional<video_planes> Planes() = 0;
  // Every reader is told that there is no decoder, but only one of a bad frame, as one warning for
  // the track is enough.
  void Report(const DecodeProblem &problem);

  Host &host_;
  const video_library &video_;

 private:
  std::atomic<size_t> reader_count_{0};
  std::atomic<uint64_t> dropped_{0};

  std::mutex readers_mutex_;
  Vector<PictureSlot *> readers_;
};

}  // namespace weir::media
