#include "media/pcm_producer.h"

#include <algorithm>

#include "media/frame_reader.h"

namespace weir::media {
namespace {

// Missed ticks are made up for, unless the process was stopped for longer than this.
constexpr weir_time kMaxCatchUp = WEIR_SECOND;
constexpr weir_time kRetryDelay = 2 * WEIR_MS;

}  // namespace

void PcmProducer::AddReader(FrameReader *reader, weir_time now) {
  std::unique_lock lock(readers_mutex_);
  readers_.reserve(readers_.size() + 1);  // so that nothing can fail after OnFirstReader
  lock.unlock();
  if (!HasReaders()) OnFirstReader(now);
  lock.lock();
  readers_.push_back(reader);
  reader_count_ = readers_.size();
  lock.unlock();
  Wake(now);
}

void PcmProducer::RemoveReader(FrameReader *reader) {
  {
    std::lock_guard lock(readers_mutex_);
    auto found = std::find(readers_.begin(), readers_.end(), reader);
    if (found == readers_.end()) return;
    readers_.erase(found);
    reader_count_ = readers_.size();
  }
  if (!HasReaders()) OnLastReaderGone();
}

void PcmProducer::Start(weir_time now) {
  Resume();
  Wake(now);
}

void PcmProducer::Stop() {
  Halt();
  asleep_ = true;
}

unsigned PcmProducer::Share(const pcm_block &block, weir_time now) {
  unsigned dropped = 0;
  std::lock_guard lock(readers_mutex_);
  for (FrameReader *reader : readers_) dropped += reader->AddPcm(host_, block, now);
  return dropped;
}

weir_time PcmProducer::TickIfDue(weir_time now) {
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

}  // namespace weir::media
