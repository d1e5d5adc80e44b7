// Pictures in memory, and how they are paced.
#pragma once

#include <mutex>
#include <optional>

#include "video/video.h"

namespace weir {

// Bytes that count in nativeUsage(), and are not cleared.
class Pixels {
 public:
  Pixels() = default;
  Pixels(const Pixels &) = delete;
  Pixels &operator=(const Pixels &) = delete;
  ~Pixels() { Resize(0); }

  // Keeps nothing of what it held. Returns false when memory runs out.
  bool Resize(size_t size);
  std::optional<video_planes> Shape(video_size size);
  // `from` itself, if it has that size already.
  std::optional<video_planes> Scale(const video_planes &from, video_size size);

  uint8_t *data() const { return data_; }
  size_t size() const { return size_; }

 private:
  uint8_t *data_ = nullptr;
  size_t size_ = 0;
};

inline bool operator==(video_size a, video_size b) {
  return a.width == b.width && a.height == b.height;
}

struct PictureLabel {
  uint64_t number = 0;  // counts from 1
  weir_time timestamp = 0;
  unsigned quarter_turns = 0;
};

// What a source has made. Its members do not change once it is shared.
class Picture {
 public:
  // Pool. The first caller converts it, so a picture that nobody takes costs one copy.
  std::optional<video_planes> Planes();

  Pixels pixels;
  video_format format = VIDEO_I420;
  video_size size{};
  PictureLabel label;
  weir_time written_at = 0;
  double source_fps = 0;

 private:
  std::mutex mutex_;
  Pixels converted_;
};

// Keeps events to a rate without drifting.
class Pace {
 public:
  weir_time due() const { return due_; }
  void Advance(weir_time now, weir_time interval);

 private:
  weir_time due_ = 0;
};

inline weir_time IntervalOf(double fps) {
  return static_cast<weir_time>(WEIR_SECOND / fps);
}

}  // namespace weir
