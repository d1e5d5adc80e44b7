#include "media/playout.h"

namespace weir::media {
namespace {

// Between two ticks. No more would fit in the jitter buffer.
constexpr size_t kMaxArrivals = 512;
// A tick this late means that the process was held up, and its packets may still be in the socket.
// It waits for them for kGrace before it conceals them.
constexpr weir_time kHeldUp = 10 * WEIR_MS;
constexpr weir_time kGrace = 20 * WEIR_MS;

}  // namespace

void Playout::OnFirstReader(weir_time now) {
  buffer_.reset(Allocated(jitter_buffer_create(&stats_)));
  SetOpen(true);
  try {
    if (std::shared_ptr<Track> track = track_.lock()) {
      subscription_ = track->Subscribe(shared_from_this(), Track::Feed::kPackets);
    }
  } catch (const std::bad_alloc &) {
    OnLastReaderGone();
    throw;
  }
  Start(now);
}

void Playout::OnLastReaderGone() {
  Stop();
  SetOpen(false);
  subscription_.reset();
  buffer_.reset();
}

void Playout::SetOpen(bool open) {
  std::lock_guard lock(mutex_);
  open_ = open;
  inbox_.clear();
}

weir_delivery Playout::OnFrame(weir_frame *frame, weir_time now) {
  bool written_here = frame->ssrc == 0 && frame->sequence == 0;
  int64_t sequence = written_here ? frames_written_++ : frame->sequence;
  std::lock_guard lock(mutex_);
  if (!open_ || inbox_.size() == kMaxArrivals) return {};
  try {
    inbox_.push_back({FramePtr(weir_frame_ref(frame)), sequence, now});
  } catch (const std::bad_alloc &) {
    // The jitter buffer conceals it like any lost packet.
  }
  return {};
}

bool Playout::ShouldWait(weir_time time, weir_time now) {
  if (now - time < kHeldUp) {
    wait_until_ = 0;
    return false;
  }
  if (!jitter_buffer_is_starved(buffer_.get())) return false;
  if (wait_until_ == 0) wait_until_ = now + kGrace;
  return now < wait_until_;
}

PcmProducer::Next Playout::Tick(weir_time time, weir_time now) {
  {
    std::lock_guard lock(mutex_);
    inbox_.swap(arrivals_);
  }
  for (const Arrival &arrival : arrivals_) {
    jitter_buffer_add(buffer_.get(), arrival.frame.get(), arrival.sequence, arrival.time);
  }
  arrivals_.clear();
  if (ShouldWait(time, now)) return Next::kRetry;

  pcm_block block;
  jitter_buffer_set_target(buffer_.get(), target_delay_);
  if (!jitter_buffer_play(buffer_.get(), time, &block)) return Next::kTick;
  unsigned dropped = Share(block, now);
  std::lock_guard lock(mutex_);
  published_.played = stats_;
  published_.dropped_by_readers += dropped;
  return Next::kTick;
}

Playout::Stats Playout::GetStats() {
  std::lock_guard lock(mutex_);
  Stats stats = published_;
  if (!HasReaders()) stats.played.meter.level = 0;
  return stats;
}

}  // namespace weir::media
