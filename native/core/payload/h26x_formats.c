// H.264 and H.265: their NAL unit types, and their records in ISO 14496-15.
#include "bitstream/codecs.h"
#include "payload/h26x.h"

// The top bit after a slice's NAL header is set in the first slice of a picture.
static weir_nal_position slice_position(uint8_t after_header) {
  return after_header & 0x80 ? WEIR_NAL_FIRST_SLICE : WEIR_NAL_LATER_SLICE;
}

// H.264 §7.4.1.2.3.
static weir_nal_position h264_nal_position(const uint8_t start[WEIR_NAL_POSITION_BYTES]) {
  enum { SLICE = 1, PARTITION_A = 2, IDR = 5, SEI = 6, PPS = 8, DELIMITER = 9 };
  enum { FIRST_EXTENSION = 14, LAST_EXTENSION = 18 };
  unsigned type = start[0] & 0x1f;
  if (type == SLICE || type == PARTITION_A || type == IDR) return slice_position(start[1]);
  if (type == DELIMITER) return WEIR_NAL_DELIMITER;
  bool prefix = (type >= SEI && type <= PPS) || (type >= FIRST_EXTENSION && type <= LAST_EXTENSION);
  return prefix ? WEIR_NAL_PREFIX : WEIR_NAL_SUFFIX;
}

static unit_role h264_role_of(unsigned type) {
  enum { SLICE = 1, IDR = 5, SPS = 7, PPS = 8, DELIMITER = 9, FILLER = 12, FIRST_OF_RTP = 24 };
  if (type >= SLICE && type <= IDR) return type == IDR ? UNIT_KEY_SLICE : UNIT_SLICE;
  if (type == SPS || type == PPS) return type == SPS ? UNIT_SEQUENCE_SET : UNIT_PICTURE_SET;
  return type == 0 || type == DELIMITER || type == FILLER || type >= FIRST_OF_RTP ? UNIT_USELESS
                                                                                  : UNIT_OTHER;
}

static bool read_avcc(reader *in, weir_frame **annex_b) {
  read_bytes(in, 4);  // the profile, the level and the size of lengths
  size_t sequence_sets = read_u8(in) & 0x1f;
  if (!h26x_read_units(in, sequence_sets, annex_b)) return false;
  size_t picture_sets = read_u8(in);
  return h26x_read_units(in, picture_sets, annex_b);
}

// H.265 §7.4.2.4.4.
static weir_nal_position h265_nal_position(const uint8_t start[WEIR_NAL_POSITION_BYTES]) {
  enum { VPS = 32, DELIMITER = 35, PREFIX_SEI = 39, FIRST_RESERVED = 41, LAST_RESERVED = 44 };
  unsigned type = start[0] >> 1 & 0x3f;
  bool base_layer = (start[0] & 1) == 0 && start[1] >> 3 == 0;
  if (!base_layer) return WEIR_NAL_SUFFIX;
  if (type < VPS) return slice_position(start[2]);
  if (type == DELIMITER) return WEIR_NAL_DELIMITER;
  bool prefix =
      type < DELIMITER || type == PREFIX_SEI || (type >= FIRST_RESERVED && type <= LAST_RESERVED);
  return prefix ? WEIR_NAL_PREFIX : WEIR_NAL_SUFFIX;
}

static unit_role h265_role_of(unsigned type) {
  enum {
    FIRST_IRAP = 16,
    LAST_IRAP = 21,
    VPS = 32,
    PPS = 34,
    DELIMITER = 35,
    FILLER = 38,
    FIRST_OF_RTP = 48
  };
  if (type < VPS) return type >= FIRST_IRAP && type <= LAST_IRAP ? UNIT_KEY_SLICE : UNIT_SLICE;
  if (type <= PPS) return (unit_role)(UNIT_VIDEO_SET + type - VPS);
  return type == DELIMITER || type == FILLER || type >= FIRST_OF_RTP ? UNIT_USELESS : UNIT_OTHER;
}

static bool read_hvcc(reader *in, weir_frame **annex_b) {
  read_bytes(in, 21);  // the profile, the level and the picture format
  for (unsigned arrays = read_u8(in); arrays > 0; arrays--) {
    size_t count = read_u24(in) & UINT16_MAX;  // after the units' type
    if (!h26x_read_units(in, count, annex_b)) return false;
  }
  return true;
}

static const h26x_syntax h264 = {.header_bytes = 1,
                                 .type_mask = 0x1f,
                                 .aggregate_type = 24,
                                 .fragment_type = 28,
                                 .needed_sets = 1 << SEQUENCE_SET | 1 << PICTURE_SET,
                                 .role_of = h264_role_of,
                                 .is_recovery_point = bitstream_has_recovery_point,
                                 .read_record = read_avcc};

static const h26x_syntax h265 = {
    .header_bytes = 2,
    .type_mask = 0x7e,
    .type_shift = 1,
    .aggregate_type = 48,
    .fragment_type = 49,
    .needed_sets = 1 << VIDEO_SET | 1 << SEQUENCE_SET | 1 << PICTURE_SET,
    .role_of = h265_role_of,
    .read_record = read_hvcc};

// Binds the common functions to one syntax.
#define DEFINE_FORMAT(syntax, mime)                                                                \
  static const char *syntax##_import(parameter_sets *sets, weir_bytes bytes, weir_frame **frame) { \
    return h26x_import(&(syntax), sets, bytes, frame);                                             \
  }                                                                                                \
  static const char *syntax##_read_parameters(parameter_sets *sets, weir_bytes bytes) {            \
    return h26x_read_parameters(&(syntax), sets, bytes);                                           \
  }                                                                                                \
  static bool syntax##_next_payload(packetizer *cursor, rtp_payload *out) {                        \
    return h26x_next_payload(&(syntax), cursor, out);                                              \
  }                                                                                                \
  static bool syntax##_append(assembly *partial, weir_bytes payload) {                             \
    return h26x_append(&(syntax), partial, payload);                                               \
  }                                                                                                \
  static bool syntax##_finish(assembly *partial, parameter_sets *sets) {                           \
    return h26x_finish(&(syntax), partial, sets);                                                  \
  }                                                                                                \
  const payload_format syntax##_format = {.mime_type = (mime),                                     \
                                          .clock_rate = 90000,                                     \
                                          .video = true,                                           \
                                          .import = syntax##_import,                               \
                                          .read_parameters = syntax##_read_parameters,             \
                                          .next_payload = syntax##_next_payload,                   \
                                          .append = syntax##_append,                               \
                                          .finish = syntax##_finish,                               \
                                          .read_picture_format = syntax##_read_format,             \
                                          .is_b_frame = syntax##_is_b_frame,                       \
                                          .nal_position = syntax##_nal_position}

DEFINE_FORMAT(h264, "video/H264");
DEFINE_FORMAT(h265, "video/H265");
