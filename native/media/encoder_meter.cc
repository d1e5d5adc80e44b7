#include "media/encoder_meter.h"

#include <algorithm>

namespace weir::media {

void EncoderMeter::CountTimeUntil(weir_time now) {
  if (now <= counted_until_) return;
  bool running = stats_.bitrate > 0;
  if (running) stats_.limited_for[stats_.limit] += now - counted_until_;
  counted_until_ = now;
}

void EncoderMeter::SetPlan(const video_plan &plan, weir_time now) {
  std::lock_guard lock(mutex_);
  CountTimeUntil(now);
  stats_.limit = plan.limit;
  stats_.bitrate = plan.rate.bitrate;
  stats_.size_changes += plan.size_adapted;
}

void EncoderMeter::AddFrame(const video_encoded &frame, video_rate rate, weir_time encode_time) {
  std::lock_guard lock(mutex_);
  stats_.frames++;
  stats_.key_frames += frame.key;
  stats_.qp_sum += static_cast<uint64_t>(std::max(frame.qp, 0));
  stats_.encode_time += encode_time;
  stats_.target_bytes += rate.bitrate / rate.fps / 8;
  if (!frame.has_psnr) return;
  stats_.psnr_count++;
  for (size_t plane = 0; plane < 3; plane++) stats_.psnr_sums[plane] += frame.psnr[plane];
}

EncoderStats EncoderMeter::Read(weir_time now) {
  std::lock_guard lock(mutex_);
  CountTimeUntil(now);
  return stats_;
}

}  // namespace weir::media
