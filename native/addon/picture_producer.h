// What has a track's newest picture, and serves it to the track's readers on the codec pool.
#pragma once

#include "picture_slot.h"

namespace weir {

class PictureProducer : protected PoolJob {
 public:
  PictureProducer() : PoolJob(Lane::kVideo) {}

  // JavaScript thread
  void AddReader(Napi::Env env, const std::shared_ptr<PictureSlot> &reader);
  void RemoveReader(const std::shared_ptr<PictureSlot> &reader);
  // NativeDecoderStats in lib/native/video.ts, if it decodes.
  virtual Napi::Value DecoderStats(Napi::Env env) { return env.Undefined(); }

  // Any thread
  void Wake() { Schedule(io_now()); }

 protected:
  // JavaScript thread
  virtual void OnFirstReader(Napi::Env /*env*/) {}
  virtual void OnLastReaderGone() {}

  bool HasReaders() const { return reader_count_ > 0; }
  uint64_t DroppedByReaders() const { return dropped_; }

  // Pool. Returns when a reader that keeps to a frame rate will want the picture.
  weir_time Serve(const PictureLabel &label,
                  const std::function<std::optional<video_planes>()> &get_planes);
  // To one reader, which raises a warning, or to all, which then fail.
  void Warn(const char *code, const std::string &message);
  void Fail(const std::string &message);

 private:
  std::mutex mutex_;
  std::vector<std::shared_ptr<PictureSlot>> readers_;
  std::atomic<size_t> reader_count_{0};
  std::atomic<uint64_t> dropped_{0};
};

}  // namespace weir
