#include "media_stats.h"

#include <cmath>

#include "fields.h"
#include "io/loop.h"
#include "names.h"

namespace weir {

Napi::Value ToValue(Napi::Env env, const send_status &status) {
  return Fields(env)
      .Set("queued", status.queued)
      .Set("played", status.played)
      .Set("busy", status.busy)
      .object();
}

Napi::Value ToValue(Napi::Env env, const media::AudioSource::Stats &stats) {
  return Fields(env)
      .Set("counters", Fields(env)
                           .Set("audioLevel", stats.meter.level)
                           .Set("totalAudioEnergy", stats.meter.energy)
                           .Set("totalSamplesDuration", stats.meter.seconds))
      .Set("opusBitrate", stats.opus_bitrate)
      .object();
}

Napi::Value ToValue(Napi::Env env, const media::Playout::Stats &stats) {
  const playout_stats &played = stats.played;
  if (played.samples == 0) return env.Undefined();

  constexpr int kVoiceBit = 0x80;
  Fields counters =
      Fields(env)
          .Set("audioLevel", played.meter.level)
          .Set("totalAudioEnergy", played.meter.energy)
          .Set("totalSamplesDuration", played.meter.seconds)
          .Set("totalSamplesReceived", played.samples)
          .Set("concealedSamples", played.concealed)
          .Set("silentConcealedSamples", played.silent_concealed)
          .Set("concealmentEvents", played.concealment_events)
          .Set("insertedSamplesForDeceleration", played.inserted)
          .Set("removedSamplesForAcceleration", played.removed)
          .Set("samplesDecodedWithSilk", played.decoded_with_silk)
          .Set("samplesDecodedWithCelt", played.decoded_with_celt)
          .Set("fecPacketsReceived", played.fec_packets_received)
          .Set("fecPacketsDiscarded", played.fec_packets_discarded)
          .Set("jitterBufferEmittedCount", played.emitted)
          .Set("jitterBufferDelay", played.delay)
          .Set("jitterBufferTargetDelay", played.target_delay)
          .Set("jitterBufferMinimumDelay", played.minimum_delay)
          .Set("totalProcessingDelay", played.processing_delay)
          .Set("decoderImplementation", played.codec == WEIR_CODEC_OPUS ? "libopus" : "weir-rtc")
          .SetIf(played.audio_level >= 0, "voiceActivityFlag",
                 (played.audio_level & kVoiceBit) != 0);
  return Fields(env)
      .Set("counters", counters)
      .Set("packetsDiscarded", played.packets_discarded)
      .Set("framesDroppedByReaders", stats.dropped_by_readers)
      .Set("concealedDuration", played.concealed_seconds)
      .Set("timestamp", played.timestamp)
      .object();
}

Napi::Value ToValue(Napi::Env env, const media::VideoSource::Stats &stats) {
  return Fields(env)
      .Set("frames", stats.frames)
      .SetIf(stats.frames > 0, "width", stats.size.width)
      .SetIf(stats.frames > 0, "height", stats.size.height)
      .Set("framesPerSecond", stats.fps)
      .object();
}

Napi::Value ToValue(Napi::Env env, const media::EncoderStats &stats, const char *implementation) {
  Fields durations(env);
  for (size_t limit = 0; limit < kQualityLimitations.size(); limit++) {
    durations.Set(kQualityLimitations[limit], SecondsOf(stats.limited_for[limit]));
  }
  auto [y, u, v] = stats.psnr_sums;
  bool has_psnr = stats.psnr_count > 0;
  return Fields(env)
      .Set("encoderImplementation", implementation)
      .Set("powerEfficientEncoder", false)
      .Set("framesEncoded", stats.frames)
      .Set("keyFramesEncoded", stats.key_frames)
      .Set("qpSum", stats.qp_sum)
      .Set("totalEncodeTime", SecondsOf(stats.encode_time))
      .SetIf(stats.bitrate > 0, "targetBitrate", std::round(stats.bitrate))
      .Set("totalEncodedBytesTarget", std::round(stats.target_bytes))
      .SetIf(has_psnr, "psnrSum", Fields(env).Set("y", y).Set("u", u).Set("v", v))
      .SetIf(has_psnr, "psnrMeasurements", stats.psnr_count)
      .Set("qualityLimitationReason", kQualityLimitations[stats.limit])
      .Set("qualityLimitationDurations", durations.Set("other", 0))
      .Set("qualityLimitationResolutionChanges", stats.size_changes)
      .object();
}

Napi::Value ToValue(Napi::Env env, const media::DecoderStats &stats) {
  if (!stats.implementation) return env.Undefined();
  const smoothness &gaps = stats.gaps;
  return Fields(env)
      .Set("counters", Fields(env)
                           .Set("decoderImplementation", stats.implementation)
                           .Set("powerEfficientDecoder", false)
                           .Set("framesDecoded", stats.frames)
                           .Set("keyFramesDecoded", stats.key_frames)
                           .Set("framesDropped", stats.dropped)
                           .SetIf(!stats.qp_missed, "qpSum", stats.qp_sum)
                           .Set("totalDecodeTime", SecondsOf(stats.decode_time))
                           .Set("totalProcessingDelay", SecondsOf(stats.processing_delay))
                           .Set("totalInterFrameDelay", gaps.delay)
                           .Set("totalSquaredInterFrameDelay", gaps.squared_delay)
                           .Set("freezeCount", gaps.freezes)
                           .Set("totalFreezesDuration", gaps.frozen)
                           .Set("pauseCount", gaps.pauses)
                           .Set("totalPausesDuration", gaps.paused))
      .Set("framesDroppedByReaders", stats.dropped_by_readers)
      .SetIf(gaps.last_at != 0, "playoutTime", stats.timestamp + io_now() - gaps.last_at)
      .object();
}

}  // namespace weir
