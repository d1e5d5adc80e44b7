#ifndef WEIR_FRAMES_FRAME_H
#define WEIR_FRAMES_FRAME_H

#include "weir_frames.h"

// Adds to a frame that is not shared yet, making it if it is NULL and moving it if it is full.
// Past WEIR_MAX_FRAME_BYTES, or without memory, it fails and leaves the frame as it was.
bool frame_append(weir_frame **frame, weir_bytes bytes);
weir_frame *frame_copy_of(weir_bytes bytes);
// Moves the bytes, and only those, of an unshared frame to a smaller block if they fit in one.
void frame_shrink(weir_frame **frame);

static inline weir_bytes frame_bytes(const weir_frame *frame) {
  return (weir_bytes){frame->data, frame->size};
}

#endif
