// A window of slots [first, end) over an endless index. It grows on demand and never moves its
// indexes, so a widened sequence number can serve as one.
#ifndef WEIR_BASE_RING_H
#define WEIR_BASE_RING_H

#include "base/types.h"

typedef struct ring {
  uint8_t *slots;
  size_t slot_size, capacity, limit;
  int64_t first, end;
} ring;

static inline ring ring_of(size_t slot_size, size_t limit) {
  return (ring){.slot_size = slot_size, .limit = limit};
}

static inline size_t ring_count(const ring *r) {
  return (size_t)(r->end - r->first);
}

static inline bool ring_has(const ring *r, int64_t index) {
  return index >= r->first && index < r->end;
}

static inline void *ring_at(const ring *r, int64_t index) {
  return r->slots + ((size_t)index & (r->capacity - 1)) * r->slot_size;
}

// Empties it and moves it.
static inline void ring_restart(ring *r, int64_t index) {
  r->first = r->end = index;
}

// Adds a zeroed slot. Returns NULL at the limit or when memory runs out.
void *ring_push(ring *r);
// Empties it and frees its memory. It can be used again.
void ring_release(ring *r);

#endif
