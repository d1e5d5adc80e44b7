// libyuv names a format by a little-endian word, so its ABGR is our RGBA.
#include <libyuv.h>

#include "parts.h"

#define PLANES(of) (of)->y, (of)->y_stride, (of)->u, (of)->uv_stride, (of)->v, (of)->uv_stride
#define SIZE(of) (of)->size.width, (of)->size.height

void pixels_unpack(const uint8_t *from, video_format format, const video_planes *to) {
  int width = to->size.width;
  video_planes packed = video_planes_in((uint8_t *)from, to->size);
  switch (format) {
    case VIDEO_I420:
      I420Copy(PLANES(&packed), PLANES(to), SIZE(to));
      break;
    case VIDEO_NV12:
      NV12ToI420(packed.y, width, packed.u, 2 * packed.uv_stride, PLANES(to), SIZE(to));
      break;
    case VIDEO_RGBA:
      ABGRToI420(from, 4 * width, PLANES(to), SIZE(to));
      break;
    case VIDEO_BGRA:
      ARGBToI420(from, 4 * width, PLANES(to), SIZE(to));
      break;
    case VIDEO_RGB:
      RAWToI420(from, 3 * width, PLANES(to), SIZE(to));
      break;
  }
}

void pixels_pack(const video_planes *from, video_format format, uint8_t *to) {
  int width = from->size.width;
  video_planes packed = video_planes_in(to, from->size);
  switch (format) {
    case VIDEO_I420:
      I420Copy(PLANES(from), PLANES(&packed), SIZE(from));
      break;
    case VIDEO_NV12:
      I420ToNV12(PLANES(from), packed.y, width, packed.u, 2 * packed.uv_stride, SIZE(from));
      break;
    case VIDEO_RGBA:
      I420ToABGR(PLANES(from), to, 4 * width, SIZE(from));
      break;
    case VIDEO_BGRA:
      I420ToARGB(PLANES(from), to, 4 * width, SIZE(from));
      break;
    case VIDEO_RGB:
      I420ToRAW(PLANES(from), to, 3 * width, SIZE(from));
      break;
  }
}

void pixels_scale(const video_planes *from, const video_planes *to) {
  I420Scale(PLANES(from), SIZE(from), PLANES(to), SIZE(to), kFilterBox);
}

void pixels_rotate(const video_planes *from, unsigned quarter_turns, const video_planes *to) {
  I420Rotate(PLANES(from), PLANES(to), SIZE(from), (RotationModeEnum)(90 * quarter_turns));
}
