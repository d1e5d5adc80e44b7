#include "bitstream/codecs.h"

bool set_picture_size(picture_format *format, int64_t width, int64_t height) {
  format->width = (uint16_t)width;
  format->height = (uint16_t)height;
  return width > 0 && width <= UINT16_MAX && height > 0 && height <= UINT16_MAX;
}

cropping read_cropping(bit_reader *bits, unsigned chroma_format) {
  int64_t edges[4] = {0};  // left, right, top and bottom
  if (read_flag(bits)) {
    for (size_t i = 0; i < COUNT_OF(edges); i++) edges[i] = read_golomb(bits, UINT16_MAX);
  }
  bool half_width = chroma_format == CHROMA_420 || chroma_format == CHROMA_422;
  return (cropping){(edges[0] + edges[1]) * (half_width ? 2 : 1),
                    (edges[2] + edges[3]) * (chroma_format == CHROMA_420 ? 2 : 1)};
}
