// ITU-T H.265 §7.3
#include "bitstream/codecs.h"
#include "bitstream/nal.h"

enum { NAL_FIRST_IRAP = 16, NAL_LAST_SLICE = 31, NAL_SPS = 33, NAL_PPS = 34 };
enum { PROFILE_BITS = 88, LEVEL_BITS = 8, SUB_LAYER_SLOTS = 8, B_SLICE = 0, I_SLICE = 2 };

// Finds the next unit of the base layer, reads its header and returns its type, or else -1.
static int next_unit(nal_reader *units, bit_reader *bits) {
  weir_bytes unit;
  while (nal_next(units, &unit)) {
    *bits = bits_of_nal_unit(unit);
    int type = (int)read_bits(bits, 7);
    unsigned layer = read_bits(bits, 6);
    read_bits(bits, 3);  // nuh_temporal_id_plus1
    if (layer == 0) return type;
  }
  return -1;
}

// §7.3.3
static void read_profile(bit_reader *bits, unsigned sub_layers, picture_format *format) {
  format->profile = read_bits(bits, 8) & 0x1f;  // after the profile space and the tier
  read_bits(bits, PROFILE_BITS - 8 + LEVEL_BITS);
  if (sub_layers == 0) return;
  unsigned stated_bits = 0;
  for (unsigned i = 0; i < SUB_LAYER_SLOTS; i++) {
    if (read_flag(bits) && i < sub_layers) stated_bits += PROFILE_BITS;
    if (read_flag(bits) && i < sub_layers) stated_bits += LEVEL_BITS;
  }
  read_bits(bits, stated_bits);
}

// §7.3.2.2.1
static bool read_sps(bit_reader *bits, picture_format *format) {
  read_bits(bits, 4);                        // sps_video_parameter_set_id
  unsigned sub_layers = read_bits(bits, 3);  // beside the lowest
  read_flag(bits);                           // sps_temporal_id_nesting_flag
  read_profile(bits, sub_layers, format);
  skip_golombs(bits, 1);  // sps_seq_parameter_set_id
  unsigned chroma_format = read_golomb(bits, CHROMA_444);
  if (chroma_format == CHROMA_444) read_flag(bits);  // separate_colour_plane_flag
  int64_t width = read_golomb(bits, UINT16_MAX);
  int64_t height = read_golomb(bits, UINT16_MAX);
  cropping crop = read_cropping(bits, chroma_format);
  format->bit_depth = (uint8_t)(8 + read_golomb(bits, MAX_EXTRA_BIT_DEPTH));
  if (bits->in.failed) return false;

  skip_golombs(bits, 2);  // bit_depth_chroma_minus8, log2_max_pic_order_cnt_lsb_minus4
  // Three limits for each sub-layer, or for the highest alone, whose second is the one that counts.
  skip_golombs(bits, (read_flag(bits) ? 3 * sub_layers : 0) + 1);
  format->may_reorder = read_golomb(bits, UINT8_MAX) > 0;
  return set_picture_size(format, width - crop.columns, height - crop.rows);
}

// §7.3.2.3.1
static void read_pps(bit_reader *bits, picture_format *format) {
  skip_golombs(bits, 2);  // its own id, and that of its SPS
  read_bits(bits, 2);     // dependent_slice_segments_enabled_flag, output_flag_present_flag
  format->extra_slice_header_bits = (uint8_t)read_bits(bits, 3);
}

bool h265_read_format(weir_bytes frame, picture_format *format) {
  nal_reader units = nal_reader_annex_b(frame);
  bit_reader bits;
  bool stated = false;
  for (int type; (type = next_unit(&units, &bits)) > NAL_LAST_SLICE;) {
    if (type == NAL_SPS && !stated) stated = read_sps(&bits, format);
    if (type == NAL_PPS) read_pps(&bits, format);
  }
  return stated;
}

// §7.3.6.1. Many encoders use B slices that look only backwards, and their SPS then says so.
bool h265_is_b_frame(weir_bytes frame, const picture_format *format) {
  if (!format->may_reorder) return false;
  nal_reader units = nal_reader_annex_b(frame);
  bit_reader bits;
  int type = next_unit(&units, &bits);
  while (type > NAL_LAST_SLICE) type = next_unit(&units, &bits);
  if (type < 0 || type >= NAL_FIRST_IRAP) return false;
  if (!read_flag(&bits)) return false;  // first_slice_segment_in_pic_flag
  skip_golombs(&bits, 1);               // slice_pic_parameter_set_id
  read_bits(&bits, format->extra_slice_header_bits);
  return read_golomb(&bits, I_SLICE) == B_SLICE && !bits.in.failed;
}
