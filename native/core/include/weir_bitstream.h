// What the headers inside encoded frames say, for decoders, containers and byte streams. Frames are
// in the form that tracks carry, and any bytes are safe. All of it stands apart from any core.
#ifndef WEIR_BITSTREAM_H
#define WEIR_BITSTREAM_H

#include "weir_frames.h"

#ifdef __cplusplus
extern "C" {
#endif

// Returns false if the frame states no size. Every keyframe does.
bool weir_picture_size(weir_codec codec, weir_bytes frame, uint16_t *width, uint16_t *height);
// 0 if it is malformed, or is not audio.
weir_time weir_audio_duration(weir_codec codec, weir_bytes frame);
// Writes the NAL units of an Annex B frame, each after a 32-bit length, as MP4 and Matroska hold
// them. Returns the size that they need, however many fit.
size_t weir_write_length_prefixed(weir_bytes frame, uint8_t *out, size_t capacity);

// Where a NAL unit stands in its access unit.
typedef enum weir_nal_position {
  WEIR_NAL_DELIMITER,
  WEIR_NAL_PREFIX,  // it belongs with the slice after it, as a parameter set does
  WEIR_NAL_FIRST_SLICE,
  WEIR_NAL_LATER_SLICE,
  WEIR_NAL_SUFFIX,
} weir_nal_position;

enum { WEIR_NAL_POSITION_BYTES = 3 };

bool weir_codec_has_nal_units(weir_codec codec);
// For a codec that has them, from the unit's first bytes.
weir_nal_position weir_nal_position_of(weir_codec codec,
                                       const uint8_t start[WEIR_NAL_POSITION_BYTES]);

typedef enum weir_verdict {
  WEIR_FRAME_FIT,
  WEIR_FRAME_MALFORMED,
  WEIR_FRAME_OVERSIZED,
  WEIR_FRAME_UNSUPPORTED,  // not progressive 4:2:0 in 8 bits
} weir_verdict;

// Vets frames before a decoder allocates for them. It holds the H.264 parameter sets seen so far.
typedef struct weir_inspector weir_inspector;

typedef bool weir_size_check(int64_t width, int64_t height);

weir_inspector *weir_inspector_create(weir_codec codec, weir_size_check *size_is_allowed);
void weir_inspector_destroy(weir_inspector *inspector);
// Judges every size that a frame states. Sets `qp` to that of an H.264 frame's last slice, or to
// -1.
weir_verdict weir_inspector_read(weir_inspector *inspector, weir_bytes frame, int *qp);

#ifdef __cplusplus
}
#endif
#endif
