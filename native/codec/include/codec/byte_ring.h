// A queue of bytes that is consumed in place. It grows on demand up to its limit, and then stays.
#ifndef WEIR_CODEC_BYTE_RING_H
#define WEIR_CODEC_BYTE_RING_H

#include "weir_types.h"

// Starts zeroed but for the limit.
typedef struct byte_ring {
  uint8_t *data;
  size_t limit, capacity;
  size_t start, size;
} byte_ring;

// Makes room to hold `size` bytes in all, or as many as the limit allows.
bool byte_ring_reserve(byte_ring *self, size_t size);
// The room must have been reserved.
void byte_ring_append(byte_ring *self, weir_bytes bytes);
void byte_ring_take(byte_ring *self, uint8_t *out, size_t size);
void byte_ring_skip(byte_ring *self, size_t size);
void byte_ring_release(byte_ring *self);

#endif
