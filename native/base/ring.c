#include "base/ring.h"

#include <string.h>

#include "base/memory.h"

enum { FIRST_CAPACITY = 16 };

static bool grow(ring *r) {
  ring larger = *r;
  larger.capacity = r->capacity ? r->capacity * 2 : FIRST_CAPACITY;
  larger.slots = memory_alloc(larger.capacity * r->slot_size);
  if (!larger.slots) return false;
  for (int64_t i = r->first; i < r->end; i++) {
    memcpy(ring_at(&larger, i), ring_at(r, i), r->slot_size);
  }
  memory_free(r->slots);
  *r = larger;
  return true;
}

void *ring_push(ring *r) {
  if (ring_count(r) == r->limit) return NULL;
  if (ring_count(r) == r->capacity && !grow(r)) return NULL;
  return memset(ring_at(r, r->end++), 0, r->slot_size);
}

void ring_release(ring *r) {
  memory_free(r->slots);
  r->slots = NULL;
  r->capacity = 0;
  r->first = r->end;
}
