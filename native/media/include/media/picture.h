// Uncompressed pictures in memory.
#pragma once

#include <mutex>
#include <optional>

#include "video/video.h"

inline bool operator==(video_size a, video_size b) {
  return a.width == b.width && a.height == b.height;
}

inline bool operator!=(video_size a, video_size b) {
  return !(a == b);
}

namespace weir::media {

// Uninitialised bytes that count in weir_usage_get.
class PixelBuffer {
 public:
  PixelBuffer() = default;
  PixelBuffer(const PixelBuffer &) = delete;
  PixelBuffer &operator=(const PixelBuffer &) = delete;
  ~PixelBuffer() { Resize(0); }

  // Each of these discards the contents, and fails only if memory runs out.
  bool Resize(size_t size);
  std::optional<video_planes> AllocateI420(video_size size);
  // Returns `from` itself if it has that size already.
  std::optional<video_planes> Scale(const video_library &video, const video_planes &from,
                                    video_size size);

  uint8_t *data() const { return data_; }
  size_t size() const { return size_; }

 private:
  uint8_t *data_ = nullptr;
  size_t size_ = 0;
};

struct PictureInfo {
  uint64_t number = 0;  // counts from 1
  weir_time timestamp = 0;
  unsigned quarter_turns = 0;
};

// One picture of a source. Its members do not change once it is shared.
class Picture {
 public:
  // Pool. The first caller converts it, so a picture that nobody takes is never converted.
  std::optional<video_planes> ToI420(const video_library &video);

  PixelBuffer pixels;
  video_format format = VIDEO_I420;
  video_size size{};
  PictureInfo info;
  weir_time written_at = 0;
  double source_fps = 0;

 private:
  std::mutex mutex_;
  PixelBuffer converted_;
};

}  // namespace weir::media
