#pragma once

#include <array>
#include <mutex>

#include "codec/video_adapter.h"

namespace weir::media {

// What a video encoder adds to the outbound-rtp statistics.
struct EncoderStats {
  uint64_t frames = 0, key_frames = 0, qp_sum = 0, psnr_count = 0, size_changes = 0;
  std::array<double, 3> psnr_sums{};  // Y, U and V
  double bitrate = 0;                 // the target, or 0 while it is idle
  double target_bytes = 0;
  weir_time encode_time = 0;
  video_limit limit = VIDEO_UNLIMITED;
  std::array<weir_time, VIDEO_LIMIT_COUNT> limited_for{};
};

// Any thread may use it.
class EncoderMeter {
 public:
  void SetPlan(const video_plan &plan, weir_time now);
  void AddFrame(const video_encoded &frame, video_rate rate, weir_time encode_time);
  EncoderStats Read(weir_time now);

 private:
  void CountTimeUntil(weir_time now);

  std::mutex mutex_;
  EncoderStats stats_;
  weir_time counted_until_ = 0;
};

}  // namespace weir::media
