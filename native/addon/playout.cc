#include "playout.h"

namespace weir {
namespace {

// Between two ticks. No more would fit in the jitter buffer.
constexpr size_t kMaxArrivals = 512;
// A tick this late means that the process was held up, and its packets may still be in the socket.
constexpr weir_time kHeldUp = 10 * WEIR_MS;
constexpr weir_time kGrace = 20 * WEIR_MS;

}  // namespace

void Playout::OnFirstReader(Napi::Env env) {
  StartCodecPool(env, Lane::kAudio);
  buffer_ = jitter_buffer_create(&stats_);
  if (!buffer_) throw Napi::Error::New(env, "out of memory");
  SetTapped(true);
  Resume();
}

void Playout::OnLastReaderGone() {
  Halt();
  SetTapped(false);
  jitter_buffer_destroy(std::exchange(buffer_, nullptr));
}

void Playout::SetTapped(bool tapped) {
  {
    std::lock_guard lock(mutex_);
    open_ = tapped;
    inbox_.clear();
  }
  if (auto track = track_.lock())
    track->Resubscribe(shared_from_this(), tapped ? weir_track_tap : nullptr);
}

weir_delivery Playout::OnFrame(weir_frame *frame, weir_time now) {
  bool written_here = frame->ssrc == 0 && frame->sequence == 0;
  int64_t sequence = written_here ? frames_written_++ : frame->sequence;
  std::lock_guard lock(mutex_);
  if (open_ && inbox_.size() < kMaxArrivals) {
    inbox_.push_back({FramePtr(weir_frame_ref(frame)), sequence, now});
  }
  return {};
}

bool Playout::ShouldWait(weir_time time, weir_time now) {
  if (now - time < kHeldUp) {
    wait_until_ = 0;
    return false;
  }
  if (!jitter_buffer_is_starved(buffer_)) return false;
  if (wait_until_ == 0) wait_until_ = now + kGrace;
  return now < wait_until_;
}

PcmProducer::Next Playout::Tick(weir_time time, weir_time now) {
  {
    std::lock_guard lock(mutex_);
    inbox_.swap(arrivals_);
  }
  for (const Arrival &arrival : arrivals_) {
    jitter_buffer_add(buffer_, arrival.frame.get(), arrival.sequence, arrival.time);
  }
  arrivals_.clear();
  if (ShouldWait(time, now)) return Next::kRetry;

  pcm_block block;
  jitter_buffer_set_target(buffer_, target_);
  if (!jitter_buffer_play(buffer_, time, &block)) return Next::kTick;
  unsigned dropped = Share(block, now);
  std::lock_guard lock(mutex_);
  published_ = stats_;
  dropped_by_readers_ += dropped;
  return Next::kTick;
}

Napi::Value Playout::Stats(Napi::Env env) {
  std::unique_lock lock(mutex_);
  playout_stats stats = published_;
  uint64_t dropped = dropped_by_readers_;
  lock.unlock();
  if (stats.samples == 0) return env.Undefined();

  constexpr int kVoiceBit = 0x80;
  Fields counters =
      Fields(env)
          .Set("audioLevel", HasReaders() ? stats.meter.level : 0)
          .Set("totalAudioEnergy", stats.meter.energy)
          .Set("totalSamplesDuration", stats.meter.seconds)
          .Set("totalSamplesReceived", stats.samples)
          .Set("concealedSamples", stats.concealed)
          .Set("silentConcealedSamples", stats.silent_concealed)
          .Set("concealmentEvents", stats.concealment_events)
          .Set("insertedSamplesForDeceleration", stats.inserted)
          .Set("removedSamplesForAcceleration", stats.removed)
          .Set("samplesDecodedWithSilk", stats.decoded_with_silk)
          .Set("samplesDecodedWithCelt", stats.decoded_with_celt)
          .Set("fecPacketsReceived", stats.fec_packets_received)
          .Set("fecPacketsDiscarded", stats.fec_packets_discarded)
          .Set("jitterBufferEmittedCount", stats.emitted)
          .Set("jitterBufferDelay", stats.delay)
          .Set("jitterBufferTargetDelay", stats.target_delay)
          .Set("jitterBufferMinimumDelay", stats.minimum_delay)
          .Set("totalProcessingDelay", stats.processing_delay)
          .Set("decoderImplementation", stats.codec == WEIR_CODEC_OPUS ? "libopus" : "weir-rtc")
          .SetIf(stats.audio_level >= 0, "voiceActivityFlag", (stats.audio_level & kVoiceBit) != 0);
  return Fields(env)
      .Set("counters", counters)
      .Set("packetsDiscarded", stats.packets_discarded)
      .Set("framesDroppedByReaders", dropped)
      .Set("concealedDuration", stats.concealed_seconds)
      .Set("timestamp", stats.timestamp)
      .object();
}

}  // namespace weir
