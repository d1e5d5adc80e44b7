// Reads from a stream's headers what its codec does not tell in time, or at all.
#ifndef WEIR_BITSTREAM_H
#define WEIR_BITSTREAM_H

#include "weir_frames.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum weir_verdict {
  WEIR_FRAME_FIT,
  WEIR_FRAME_MALFORMED,
  WEIR_FRAME_OVERSIZED,
  WEIR_FRAME_UNSUPPORTED,  // not progressive 4:2:0 in 8 bits
} weir_verdict;

// Holds the H.264 parameter sets seen so far.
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
