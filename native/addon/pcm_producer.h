// What makes a track's PCM on the codec pool, a tick at a time, and shares it among its readers.
// The ticks of all that have one phase fall on the same instants, so that one wake-up serves them
// all.
#pragma once

#include "argument.h"
#include "state.h"

namespace weir {

// PcmFormat in lib/native/audio.ts.
pcm_format ReadPcmFormat(const Argument &from);

class PcmProducer : PoolJob {
 public:
  explicit PcmProducer(weir_time phase) : PoolJob(Lane::kAudio), phase_(phase) {}

  // JavaScript thread
  void AddReader(Napi::Env env, const std::shared_ptr<ReaderState> &reader);
  void RemoveReader(const std::shared_ptr<ReaderState> &reader);

 protected:
  enum class Next { kTick, kRetry, kSleep };

  // JavaScript thread
  virtual void OnFirstReader(Napi::Env env) = 0;
  virtual void OnLastReaderGone() {}
  // As in PoolJob.
  void Resume();
  void Halt();

  // Any thread. Ends a sleep.
  void Wake();

  // Pool. `now` is later than `time` by however much the pool is behind.
  virtual Next Tick(weir_time time, weir_time now) = 0;
  bool HasReaders() const { return reader_count_ > 0; }
  // Returns how many frames the readers have dropped.
  unsigned Share(const pcm_block &block, weir_time now);

 private:
  weir_time Run(weir_time now) override;
  weir_time TickAtOrBefore(weir_time time) const { return time - (time - phase_) % PCM_TICK; }

  const weir_time phase_;
  std::mutex mutex_;
  std::vector<std::shared_ptr<ReaderState>> readers_;
  std::atomic<size_t> reader_count_{0};

  // Pool
  weir_time next_tick_ = 0;
  bool asleep_ = true;
};

}  // namespace weir
