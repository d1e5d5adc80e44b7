// What an encoder adds to outbound-rtp. Any thread may use it.
#pragma once

#include <array>
#include <mutex>

#include "codec/video_adapter.h"
#include "engine.h"

namespace weir {

class EncoderMeter {
 public:
  void SetPlan(const video_plan &plan, weir_time now);
  void AddFrame(const video_encoded &frame, video_rate rate, weir_time encode_time);
  // NativeEncoderStats in lib/native/video.ts.
  Napi::Value Stats(Napi::Env env, const char *implementation);

 private:
  struct Counters {
    void AddTimeUntil(weir_time now);

    uint64_t frames = 0, key_frames = 0, qp_sum = 0, psnr_count = 0, size_changes = 0;
    std::array<double, 3> psnr_sums{};
    double bitrate = 0, target_bytes = 0;
    weir_time encode_time = 0, counted_until = io_now();
    video_limit limit = VIDEO_UNLIMITED;
    std::array<weir_time, VIDEO_LIMIT_COUNT> limited_for{};
  };

  std::mutex mutex_;
  Counters counters_;
};

}  // namespace weir
