// What differs from codec to codec: how a frame is checked, cut into packets and put together.
#ifndef WEIR_PAYLOAD_FORMAT_H
#define WEIR_PAYLOAD_FORMAT_H

#include "base/cursor.h"
#include "bitstream/bitstream.h"
#include "weir_bitstream.h"

// One packet's payload: a few bytes of the format's own, then a part of the frame.
typedef struct rtp_payload {
  uint32_t offset;
  uint16_t size;
  uint8_t prefix[8];
  uint8_t prefix_size;
  bool last;
} rtp_payload;

enum { MAX_TEMPORAL_LAYERS = 3 };

// How a sender numbers the pictures of a layered stream, up to the one in hand.
typedef struct picture_numbers {
  uint16_t id;
  uint8_t base_index;                          // counts the pictures of the base layer
  uint16_t previous_ids[MAX_TEMPORAL_LAYERS];  // each layer's newest, before this one
} picture_numbers;

// [unit_start, unit_end) is the part of the frame that is being cut up.
typedef struct packetizer {
  weir_bytes frame;
  bool key;
  weir_layering layering;
  picture_numbers numbers;
  size_t last_unit_size;
  size_t at, unit_start, unit_end;
} packetizer;

static inline packetizer packetizer_of(const weir_frame *frame) {
  return (packetizer){.frame = {frame->data, frame->size},
                      .key = frame->key,
                      .layering = frame->layering,
                      .last_unit_size = frame->last_unit_size};
}

// The parameter sets seen last, ready to go before a keyframe that comes without them. AV1's
// sequence header is its only one.
enum parameter_kind { VIDEO_SET, SEQUENCE_SET, PICTURE_SET, PARAMETER_KINDS };
typedef struct parameter_sets {
  weir_frame *of_kind[PARAMETER_KINDS];
  // H.264 and H.265:
  bool unsent;   // some came without a picture, and go with the next
  bool annex_b;  // the framing of the last bytes that left no doubt
  bool saw_recovery_point, saw_miscut_frame;
} parameter_sets;

enum { MAX_LAYERS = 8, MAX_PARAMETER_SET_BYTES = 16 * 1024 };

// A frame that is being put together.
typedef struct assembly {
  weir_frame *frame;
  bool in_fragment;
  size_t unit_start;                // AV1
  uint32_t layer_ends[MAX_LAYERS];  // VP9
  size_t layer_count;
} assembly;

typedef struct payload_format {
  const char *mime_type;
  uint32_t clock_rate;
  bool video;
  // Makes a frame, with `key` set, of an encoder's bytes. Returns NULL or what is wrong with them.
  const char *(*import)(parameter_sets *parameters, weir_bytes bytes, weir_frame **frame);
  // For those with parameter sets that can be given apart. Returns NULL or what is wrong.
  const char *(*read_parameters)(parameter_sets *parameters, weir_bytes bytes);
  // Returns false after the last payload, or at once for a frame that cannot be sent.
  bool (*next_payload)(packetizer *cursor, rtp_payload *out);
  // For audio.
  int64_t (*duration_ticks)(weir_bytes frame);
  // For video. Returns false if the payload is malformed or does not follow on.
  bool (*append)(assembly *partial, weir_bytes payload);
  // For video. Sets `key`, and may replace the frame, with NULL if it holds no picture. Returns
  // false if it is incomplete.
  bool (*finish)(assembly *partial, parameter_sets *parameters);
  // For video. Returns whether the frame states its size. If not, it may have spoilt `format`.
  bool (*read_picture_format)(weir_bytes frame, picture_format *format);
  // For those that have B-frames.
  bool (*is_b_frame)(weir_bytes frame, const picture_format *format);
  // For those that have NAL units.
  weir_nal_position (*nal_position)(const uint8_t start[WEIR_NAL_POSITION_BYTES]);
} payload_format;

const payload_format *payload_format_of(weir_codec codec);
// Returns whether the frame states its size, as every keyframe does, and so does a VP9 frame that
// changes it. What it does not state is left as it was, so `format` can follow a stream.
bool payload_picture_format(weir_codec codec, weir_bytes frame, picture_format *format);
// Whether the picture may be shown before one that came earlier.
bool payload_is_b_frame(weir_codec codec, weir_bytes frame, const picture_format *format);
void parameter_sets_release(parameter_sets *parameters);

// For the formats themselves:
#define DECLARE_FORMAT(name, format) extern const payload_format format;
WEIR_CODECS(DECLARE_FORMAT)
// Takes the next share of the unit. Shares are equal, but for a smaller last one, so that a frame's
// packets can leave in one system call.
void packetizer_take_share(packetizer *cursor, rtp_payload *out);
// The same for a frame that is one unit, with the descriptor that `describe` writes first.
bool packetizer_take_described(packetizer *cursor, rtp_payload *out,
                               void (*describe)(const packetizer *cursor, writer *out));
const char *import_as_it_is(weir_bytes bytes, bool key, weir_frame **frame);

#endif
