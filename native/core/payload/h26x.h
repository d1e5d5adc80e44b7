// What H.264 (RFC 6184, packetization mode 1) and H.265 (RFC 7798) have in common. Frames are
// Annex B, and every keyframe has its parameter sets.
#ifndef WEIR_PAYLOAD_H26X_H
#define WEIR_PAYLOAD_H26X_H

#include "base/cursor.h"
#include "payload/format.h"

// The first three are the parameter_kinds.
typedef enum unit_role {
  UNIT_VIDEO_SET = VIDEO_SET,
  UNIT_SEQUENCE_SET = SEQUENCE_SET,
  UNIT_PICTURE_SET = PICTURE_SET,
  UNIT_SLICE,
  UNIT_KEY_SLICE,
  UNIT_OTHER,
  UNIT_USELESS,  // a delimiter, filler, or a type that RTP would take for its own
} unit_role;

typedef struct h26x_syntax {
  size_t header_bytes;
  uint8_t type_mask, type_shift;  // of a header's first byte
  uint8_t aggregate_type, fragment_type;
  unsigned needed_sets;  // bit 1 << kind
  unit_role (*role_of)(unsigned type);
  // Whether a unit says that decoding can start at a picture without key slices. May be NULL.
  bool (*is_recovery_point)(weir_bytes unit);
  // Turns the configuration record of an MP4 file into Annex B.
  bool (*read_record)(reader *in, weir_frame **annex_b);
} h26x_syntax;

// A payload_format's functions, with the syntax before their own arguments.
const char *h26x_import(const h26x_syntax *syntax, parameter_sets *parameters, weir_bytes bytes,
                        weir_frame **frame);
const char *h26x_read_parameters(const h26x_syntax *syntax, parameter_sets *parameters,
                                 weir_bytes bytes);
bool h26x_next_payload(const h26x_syntax *syntax, packetizer *cursor, rtp_payload *out);
bool h26x_append(const h26x_syntax *syntax, assembly *partial, weir_bytes payload);
bool h26x_finish(const h26x_syntax *syntax, assembly *partial, parameter_sets *parameters);

// Reads `count` units, each after a 16-bit length.
bool h26x_read_units(reader *in, size_t count, weir_frame **annex_b);

#endif
