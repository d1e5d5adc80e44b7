#include "media/picture.h"

#include <cstdlib>

extern "C" {
#include "base/memory.h"
}

namespace weir::media {

bool PixelBuffer::Resize(size_t size) {
  if (size == size_) return true;
  if (data_) memory_count_frame(-1, size_);
  std::free(data_);
  data_ = size > 0 ? static_cast<uint8_t *>(std::malloc(size)) : nullptr;
  size_ = data_ ? size : 0;
  if (data_) memory_count_frame(1, size_);
  return size_ == size;
}

std::optional<video_planes> PixelBuffer::AllocateI420(video_size size) {
  if (!Resize(video_bytes(VIDEO_I420, size))) return std::nullopt;
  return video_planes_in(data_, size);
}

std::optional<video_planes> PixelBuffer::Scale(const video_library &video, const video_planes &from,
                                               video_size size) {
  if (from.size == size) {
    Resize(0);
    return from;
  }
  std::optional<video_planes> scaled = AllocateI420(size);
  if (scaled) video.scale(&from, &*scaled);
  return scaled;
}

std::optional<video_planes> Picture::ToI420(const video_library &video) {
  if (format == VIDEO_I420) return video_planes_in(pixels.data(), size);
  std::lock_guard lock(mutex_);
  bool done = converted_.data() != nullptr;
  std::optional<video_planes> planes = converted_.AllocateI420(size);
  if (planes && !done) video.unpack(pixels.data(), format, &*planes);
  return planes;
}

}  // namespace weir::media
