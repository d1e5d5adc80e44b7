// What the headers inside a video frame say. Frames are in the form that tracks carry: Annex B for
// H.264 and H.265, and OBUs for AV1. Any bytes are safe, and a frame may be cut short.
#ifndef WEIR_BITSTREAM_BITSTREAM_H
#define WEIR_BITSTREAM_BITSTREAM_H

#include "weir_types.h"

typedef struct picture_format {
  uint16_t width, height;  // as shown, after cropping
  uint8_t bit_depth;       // of luma
  uint8_t profile;
  uint8_t constraints, level;  // H.264: the rest of a profile-level-id
  // H.265: what its slices cannot be understood without.
  bool may_reorder;
  uint8_t extra_slice_header_bits;
} picture_format;

// The largest width and height that any part of a VP8 or VP9 frame states, shown or not, or 0.
void vpx_read_largest_size(weir_codec codec, weir_bytes frame, uint32_t *width, uint32_t *height);
// Whether an H.264 SEI unit says that decoding can start at its picture (§D.2.8).
bool bitstream_has_recovery_point(weir_bytes unit);

#endif
