#include "pcm_producer.h"

#include <algorithm>

namespace weir {
namespace {

// Ticks that were missed are made up for, unless the process has been stopped for longer.
constexpr weir_time kMaxCatchUp = WEIR_SECOND;
constexpr weir_time kRetryDelay = 2 * WEIR_MS;

}  // namespace

pcm_format ReadPcmFormat(const Argument &from) {
  return {from["sampleRate"].Integer<uint32_t>(PCM_MIN_RATE, PCM_MAX_RATE),
          from["channels"].Integer<unsigned>(1, PCM_MAX_CHANNELS),
          from["format"].OneOf<bool>(std::array{"s16", "f32"})};
}

void PcmProducer::AddReader(Napi::Env env, const std::shared_ptr<ReaderState> &reader) {
  if (!HasReaders()) OnFirstReader(env);
  {
    std::lock_guard lock(mutex_);
    readers_.push_back(reader);
    reader_count_ = readers_.size();
  }
  Wake();
}

void PcmProducer::RemoveReader(const std::shared_ptr<ReaderState> &reader) {
  {
    std::lock_guard lock(mutex_);
    auto found = std::find(readers_.begin(), readers_.end(), reader);
    if (found == readers_.end()) return;
    readers_.erase(found);
    reader_count_ = readers_.size();
  }
  if (!HasReaders()) OnLastReaderGone();
}

void PcmProducer::Resume() {
  PoolJob::Resume();
  Wake();
}

void PcmProducer::Halt() {
  PoolJob::Halt();
  asleep_ = true;
}

void PcmProducer::Wake() {
  Schedule(TickAtOrBefore(io_now()) + PCM_TICK);
}

unsigned PcmProducer::Share(const pcm_block &block, weir_time now) {
  unsigned dropped = 0;
  std::lock_guard lock(mutex_);
  for (const auto &reader : readers_) {
    std::lock_guard reader_lock(reader->mutex);
    dropped += pcm_framer_add(reader->framer, &block, reader->queue, now);
    if (reader->NeedsWaking()) HandOver(reader);
  }
  return dropped;
}

weir_time PcmProducer::Run(weir_time now) {
  if (std::exchange(asleep_, false) || now - next_tick_ > kMaxCatchUp) {
    next_tick_ = std::max(next_tick_, TickAtOrBefore(now));
  }
  if (now < next_tick_) return next_tick_;

  Next next = Tick(next_tick_, now);
  if (next == Next::kRetry) return now + kRetryDelay;
  next_tick_ += PCM_TICK;
  asleep_ = next == Next::kSleep;
  return asleep_ ? WEIR_NEVER : next_tick_;
}

}  // namespace weir
