#include "encoder_meter.h"

#include <algorithm>
#include <cmath>

#include "fields.h"

namespace weir {

void EncoderMeter::Counters::AddTimeUntil(weir_time now) {
  if (now <= counted_until) return;
  bool running = bitrate > 0;
  if (running) limited_for[limit] += now - counted_until;
  counted_until = now;
}

void EncoderMeter::SetPlan(const video_plan &plan, weir_time now) {
  std::lock_guard lock(mutex_);
  counters_.AddTimeUntil(now);
  counters_.limit = plan.limit;
  counters_.bitrate = plan.rate.bitrate;
  counters_.size_changes += plan.size_adapted;
}

void EncoderMeter::AddFrame(const video_encoded &frame, video_rate rate, weir_time encode_time) {
  std::lock_guard lock(mutex_);
  counters_.frames++;
  counters_.key_frames += frame.key;
  counters_.qp_sum += static_cast<uint64_t>(std::max(frame.qp, 0));
  counters_.encode_time += encode_time;
  counters_.target_bytes += rate.bitrate / rate.fps / 8;
  if (!frame.has_psnr) return;
  counters_.psnr_count++;
  for (size_t plane = 0; plane < 3; plane++) counters_.psnr_sums[plane] += frame.psnr[plane];
}

Napi::Value EncoderMeter::Stats(Napi::Env env, const char *implementation) {
  static constexpr std::array kLimits{"none", "cpu", "bandwidth"};
  std::unique_lock lock(mutex_);
  counters_.AddTimeUntil(io_now());
  Counters counted = counters_;
  lock.unlock();

  Fields durations(env);
  for (size_t limit = 0; limit < kLimits.size(); limit++) {
    durations.Set(kLimits[limit], SecondsOf(counted.limited_for[limit]));
  }
  auto [y, u, v] = counted.psnr_sums;
  bool has_psnr = counted.psnr_count > 0;
  return Fields(env)
      .Set("encoderImplementation", implementation)
      .Set("powerEfficientEncoder", false)
      .Set("framesEncoded", counted.frames)
      .Set("keyFramesEncoded", counted.key_frames)
      .Set("qpSum", counted.qp_sum)
      .Set("totalEncodeTime", SecondsOf(counted.encode_time))
      .SetIf(counted.bitrate > 0, "targetBitrate", std::round(counted.bitrate))
      .Set("totalEncodedBytesTarget", std::round(counted.target_bytes))
      .SetIf(has_psnr, "psnrSum", Fields(env).Set("y", y).Set("u", u).Set("v", v))
      .SetIf(has_psnr, "psnrMeasurements", counted.psnr_count)
      .Set("qualityLimitationReason", kLimits[counted.limit])
      .Set("qualityLimitationDurations", durations.Set("other", 0))
      .Set("qualityLimitationResolutionChanges", counted.size_changes)
      .object();
}

}  // namespace weir
