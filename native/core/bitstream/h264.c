// ITU-T H.264 §7.3
#include "bitstream/h264.h"

#include "bitstream/codecs.h"
#include "bitstream/nal.h"

enum { MACROBLOCK_PIXELS = 16, SLICE_TYPES = 5, B_SLICE = 1, SEI_RECOVERY_POINT = 6 };

// Finds the first unit of that type, unless a slice comes before it, and reads its header.
static bool find_unit(weir_bytes frame, unsigned wanted, bit_reader *bits) {
  weir_bytes unit;
  for (nal_reader units = nal_reader_annex_b(frame); nal_next(&units, &unit);) {
    *bits = bits_of_nal_unit(unit);
    unsigned type = read_bits(bits, 8) & NAL_TYPE;
    if (type == wanted || (type >= NAL_SLICE && type <= NAL_IDR)) return type == wanted;
  }
  return false;
}

// §7.3.2.1.1.1: each entry is a signed step from the last, and a scale of 0 ends the list.
static void skip_scaling_list(bit_reader *bits, unsigned size) {
  for (uint32_t scale = 8; size > 0 && scale != 0; size--) {
    uint32_t code = read_golomb(bits, 256);
    scale = (code & 1 ? scale + (code + 1) / 2 : scale + 256 - code / 2) % 256;
  }
}

// Returns the chroma format.
static unsigned read_sample_format(bit_reader *bits, picture_format *format) {
  static const uint8_t stating[] = {100, 110, 122, 244, 44, 83, 86, 118, 128, 138, 139, 134, 135};
  format->bit_depth = 8;
  if (!memchr(stating, format->profile, sizeof stating)) return CHROMA_420;
  unsigned chroma_format = read_golomb(bits, CHROMA_444);
  if (chroma_format == CHROMA_444) read_flag(bits);  // separate_colour_plane_flag
  format->bit_depth += (uint8_t)read_golomb(bits, MAX_EXTRA_BIT_DEPTH);
  skip_golombs(bits, 1);  // bit_depth_chroma_minus8
  read_flag(bits);        // qpprime_y_zero_transform_bypass_flag
  if (!read_flag(bits)) return chroma_format;
  for (unsigned list = 0; list < (chroma_format == CHROMA_444 ? 12 : 8); list++) {
    if (read_flag(bits)) skip_scaling_list(bits, list < 6 ? 16 : 64);
  }
  return chroma_format;
}

static unsigned read_counter_bits(bit_reader *bits) {
  return 4 + read_golomb(bits, 12);
}

static void read_picture_order(bit_reader *bits, h264_sps *sps) {
  sps->order_type = read_golomb(bits, 2);
  if (sps->order_type == 0) sps->order_count_bits = read_counter_bits(bits);
  if (sps->order_type != 1) return;
  sps->order_deltas_zero = read_flag(bits);
  skip_golombs(bits, 2);
  skip_golombs(bits, read_golomb(bits, UINT8_MAX));  // an offset for each frame of a cycle
}

// §7.3.2.1.1
bool h264_read_sps(bit_reader *bits, h264_sps *sps) {
  *sps = (h264_sps){0};
  picture_format *format = &sps->format;
  format->profile = (uint8_t)read_bits(bits, 8);
  format->constraints = (uint8_t)read_bits(bits, 8);
  format->level = (uint8_t)read_bits(bits, 8);
  sps->id = read_golomb(bits, H264_MAX_SPS_ID);
  sps->chroma_format = read_sample_format(bits, format);
  sps->frame_number_bits = read_counter_bits(bits);
  read_picture_order(bits, sps);
  skip_golombs(bits, 1);  // max_num_ref_frames
  read_flag(bits);        // gaps_in_frame_num_value_allowed_flag
  sps->coded_width = (read_golomb(bits, UINT16_MAX) + 1) * MACROBLOCK_PIXELS;
  uint32_t field_height = (read_golomb(bits, UINT16_MAX) + 1) * MACROBLOCK_PIXELS;
  sps->interlaced = !read_flag(bits);
  uint32_t fields = sps->interlaced ? 2 : 1;
  sps->coded_height = field_height * fields;
  if (sps->interlaced) read_flag(bits);  // mb_adaptive_frame_field_flag
  read_flag(bits);                       // direct_8x8_inference_flag
  cropping crop = read_cropping(bits, sps->chroma_format);
  return !bits->in.failed && set_picture_size(format, sps->coded_width - crop.columns,
                                              sps->coded_height - crop.rows * fields);
}

bool h264_read_format(weir_bytes frame, picture_format *format) {
  bit_reader bits;
  h264_sps sps;
  if (!find_unit(frame, NAL_SPS, &bits) || !h264_read_sps(&bits, &sps)) return false;
  *format = sps.format;
  return true;
}

// §7.3.3
bool h264_is_b_frame(weir_bytes frame, const picture_format *format) {
  (void)format;
  bit_reader bits;
  if (!find_unit(frame, NAL_SLICE, &bits)) return false;
  skip_golombs(&bits, 1);  // first_mb_in_slice
  return read_golomb(&bits, 2 * SLICE_TYPES - 1) % SLICE_TYPES == B_SLICE && !bits.in.failed;
}

// §7.3.2.3.1: the sum of bytes up to the first that is not 255.
static size_t read_sei_number(bit_reader *bits) {
  size_t sum = 0;
  for (uint32_t byte = UINT8_MAX; byte == UINT8_MAX; sum += byte) byte = read_bits(bits, 8);
  return sum;
}

bool bitstream_has_recovery_point(weir_bytes unit) {
  bit_reader bits = bits_of_nal_unit(unit);
  if ((read_bits(&bits, 8) & NAL_TYPE) != NAL_SEI) return false;
  for (;;) {
    size_t type = read_sei_number(&bits);
    size_t size = read_sei_number(&bits);
    if (bits.in.failed || size > bits.in.left) return false;
    if (type == SEI_RECOVERY_POINT) return true;
    // Only the trailing bits can follow the last message, so a long one need not be read.
    if (bits.in.left - size < 3) return false;
    for (; size > 0; size--) read_bits(&bits, 8);
  }
}
