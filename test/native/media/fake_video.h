// A video library whose pictures are one shade of grey. Its frames have VP8's headers, so that the
// core sends and inspects them, and are as large as the bitrate allows.
#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "media/picture.h"

namespace weir::test {

struct FakeVideo {
  const video_library library;
  std::atomic<int> encoders{0}, decoders{0};  // that exist
  std::atomic<int> conversions{0}, patterns{0};
  std::atomic<bool> encoder_fails{false};
  std::function<void()> while_coding;  // to take time
};

extern FakeVideo fake_video;

// The decoder finds a frame of this shade corrupt.
constexpr uint8_t kCorruptShade = 255;

std::shared_ptr<media::Picture> GreyPicture(uint8_t shade, video_size size, weir_time timestamp,
                                            video_format format = VIDEO_I420);
// To be released by the caller.
weir_frame *FakeFrame(uint8_t shade, video_size size, bool key, size_t bytes = 0);
uint8_t ShadeOf(const weir_frame &frame);

}  // namespace weir::test
