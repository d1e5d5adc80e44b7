// Each codec's readers, for its payload_format.
#ifndef WEIR_BITSTREAM_CODECS_H
#define WEIR_BITSTREAM_CODECS_H

#include "bitstream/bits.h"
#include "bitstream/bitstream.h"

bool vp8_read_format(weir_bytes frame, picture_format *format);
bool vp9_read_format(weir_bytes frame, picture_format *format);
bool av1_read_format(weir_bytes frame, picture_format *format);
bool h264_read_format(weir_bytes frame, picture_format *format);
bool h265_read_format(weir_bytes frame, picture_format *format);

bool h264_is_b_frame(weir_bytes frame, const picture_format *format);
bool h265_is_b_frame(weir_bytes frame, const picture_format *format);

// Returns false for a size that no picture has.
bool set_picture_size(picture_format *format, int64_t width, int64_t height);

// What H.264 and H.265 take off the coded size, in units that depend on the chroma format.
typedef struct cropping {
  int64_t columns, rows;
} cropping;

cropping read_cropping(bit_reader *bits, unsigned chroma_format);

enum { CHROMA_420 = 1, CHROMA_422 = 2, CHROMA_444 = 3, MAX_EXTRA_BIT_DEPTH = 8 };

#endif
