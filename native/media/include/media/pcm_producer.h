#pragma once

#include "codec/pcm.h"
#include "media/job.h"

namespace weir::media {

class FrameReader;

// Makes a track's PCM in ticks of 20 ms, and shares it among the track's readers. Producers with
// the same phase tick at the same instants, so that one wake-up serves them all.
class PcmProducer : Job {
 public:
  PcmProducer(Host &host, weir_time phase) : Job(host, Pool::kAudio), host_(host), phase_(phase) {}

  // Control
  void AddReader(FrameReader *reader, weir_time now);
  void RemoveReader(FrameReader *reader);

 protected:
  enum class Next { kTick, kRetry, kSleep };

  // Control
  virtual void OnFirstReader(weir_time /*now*/) {}
  virtual void OnLastReaderGone() {}
  void Start(weir_time now);
  void Stop();

  // Any thread
  void Wake(weir_time now) { Schedule(TickAtOrBefore(now) + PCM_TICK); }
  bool HasReaders() const { return reader_count_ > 0; }

  // Pool. `time` is when the tick was due, which is before `now` if the pool is behind.
  virtual Next Tick(weir_time time, weir_time now) = 0;
  // Returns how many frames the readers have dropped.
  unsigned Share(const pcm_block &block, weir_time now);

  Host &host_;

 private:
  void Run(weir_time now) override { runs_at_ = TickIfDue(now); }
  weir_time Finish(weir_time /*now*/) override { return runs_at_; }
  weir_time TickIfDue(weir_time now);
  weir_time TickAtOrBefore(weir_time time) const { return time - (time - phase_) % PCM_TICK; }

  const weir_time phase_;
  std::atomic<size_t> reader_count_{0};

  std::mutex readers_mutex_;
  Vector<FrameReader *> readers_;

  // Pool
  weir_time next_tick_ = 0, runs_at_ = WEIR_NEVER;
  bool asleep_ = true;
};

}  // namespace weir::media
