#include "picture.h"

#include <algorithm>
#include <cstdlib>

#include "video_library.h"

extern "C" {
#include "base/memory.h"
}

namespace weir {

bool Pixels::Resize(size_t size) {
  if (size == size_) return true;
  if (data_) memory_count_frame(-1, size_);
  std::free(data_);
  data_ = size > 0 ? static_cast<uint8_t *>(std::malloc(size)) : nullptr;
  size_ = data_ ? size : 0;
  if (data_) memory_count_frame(1, size_);
  return size_ == size;
}

std::optional<video_planes> Pixels::Shape(video_size size) {
  if (!Resize(video_bytes(VIDEO_I420, size))) return std::nullopt;
  return video_planes_in(data_, size);
}

std::optional<video_planes> Pixels::Scale(const video_planes &from, video_size size) {
  if (from.size == size) {
    Resize(0);
    return from;
  }
  std::optional<video_planes> scaled = Shape(size);
  if (scaled) Video().scale(&from, &*scaled);
  return scaled;
}

std::optional<video_planes> Picture::Planes() {
  if (format == VIDEO_I420) return video_planes_in(pixels.data(), size);
  std::lock_guard lock(mutex_);
  bool done = converted_.data() != nullptr;
  std::optional<video_planes> planes = converted_.Shape(size);
  if (planes && !done) Video().unpack(pixels.data(), format, &*planes);
  return planes;
}

// It starts a little early, or it would fall due just as a picture does, and take now the one
// before and now the one after.
void Pace::Advance(weir_time now, weir_time interval) {
  bool on_time = due_ != 0 && now - due_ < interval / 2;
  due_ = (on_time ? due_ : now - std::min(interval / 4, 10 * WEIR_MS)) + interval;
}

}  // namespace weir
