// The pool has blocks in powers of two, and keeps a bounded number of spares of each size. Frames
// are made and released on any thread, so a spare changes hands by one atomic exchange of its slot.
#include "weir_frames.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/util.h"

enum {
  SMALLEST_BYTES = 128,
  CLASS_COUNT = 17,
  MAX_SPARES_PER_CLASS = 32,
#ifdef __SANITIZE_ADDRESS__
  MAX_SPARE_BYTES_PER_CLASS = 0,  // so that a use after release is caught
#else
  MAX_SPARE_BYTES_PER_CLASS = 512 * 1024,
#endif
};

_Static_assert(SMALLEST_BYTES << (CLASS_COUNT - 1) == WEIR_MAX_FRAME_BYTES, "classes fall short");

typedef struct block {
  weir_frame frame;
  atomic_uint references;
  unsigned size_class;
  _Alignas(8) uint8_t bytes[];
} block;

static _Atomic(block *) spares[CLASS_COUNT][MAX_SPARES_PER_CLASS];

static size_t capacity_of(unsigned size_class) {
  return (size_t)SMALLEST_BYTES << size_class;
}
static size_t cost_of(unsigned size_class) {
  return sizeof(block) + capacity_of(size_class);
}

static size_t spare_limit(unsigned size_class) {
  size_t fitting = MAX_SPARE_BYTES_PER_CLASS / capacity_of(size_class);
  return MIN_OF(fitting, MAX_SPARES_PER_CLASS);
}

static block *take_spare(unsigned size_class) {
  for (size_t i = 0, limit = spare_limit(size_class); i < limit; i++) {
    _Atomic(block *) *slot = &spares[size_class][i];
    block *spare =
        atomic_load_explicit(slot, memory_order_relaxed) ? atomic_exchange(slot, NULL) : NULL;
    if (spare) return spare;
  }
  return NULL;
}

static bool keep_spare(block *spare) {
  unsigned size_class = spare->size_class;
  for (size_t i = 0, limit = spare_limit(size_class); i < limit; i++) {
    _Atomic(block *) *slot = &spares[size_class][i];
    block *empty = NULL;
    if (!atomic_load_explicit(slot, memory_order_relaxed) &&
        atomic_compare_exchange_strong(slot, &empty, spare)) {
      return true;
    }
  }
  return false;
}

weir_frame *weir_frame_create(size_t size) {
  if (size > WEIR_MAX_FRAME_BYTES) return NULL;
  unsigned size_class = 0;
  while (capacity_of(size_class) < size) size_class++;
  block *made = take_spare(size_class);
  if (!made) made = malloc(cost_of(size_class));
  if (!made) return NULL;
  made->frame = (weir_frame){.data = made->bytes, .size = size, .audio_level = -1};
  made->size_class = size_class;
  atomic_init(&made->references, 1);
  memory_count_frame(1, cost_of(size_class));
  return &made->frame;
}

weir_frame *weir_frame_ref(weir_frame *frame) {
  atomic_fetch_add_explicit(&((block *)frame)->references, 1, memory_order_relaxed);
  return frame;
}

void weir_frame_unref(weir_frame *frame) {
  block *released = (block *)frame;
  if (!frame || atomic_fetch_sub(&released->references, 1) > 1) return;
  memory_count_frame(-1, cost_of(released->size_class));
  if (!keep_spare(released)) free(released);
}

size_t weir_frame_cost(const weir_frame *frame) {
  return cost_of(((const block *)frame)->size_class);
}

bool weir_frame_append(weir_frame **frame, weir_bytes bytes) {
  weir_frame *old = *frame;
  size_t held = old ? old->size : 0;
  if (!old || held + bytes.size > capacity_of(((block *)old)->size_class)) {
    weir_frame *larger = weir_frame_create(held + bytes.size);
    if (!larger) return false;
    if (old) {
      uint8_t *data = memcpy(larger->data, old->data, held);
      *larger = *old;
      larger->data = data;
    }
    weir_frame_unref(old);
    *frame = larger;
  }
  if (bytes.size > 0) memcpy((*frame)->data + held, bytes.data, bytes.size);
  (*frame)->size = held + bytes.size;
  return true;
}

weir_frame *weir_frame_copy_of(weir_bytes bytes) {
  weir_frame *frame = NULL;
  return weir_frame_append(&frame, bytes) ? frame : NULL;
}

void weir_frame_shrink(weir_frame **frame) {
  unsigned size_class = ((block *)*frame)->size_class;
  if (size_class == 0 || (*frame)->size > capacity_of(size_class - 1)) return;
  weir_frame *smaller = weir_frame_copy_of(weir_frame_bytes(*frame));
  if (!smaller) return;
  weir_frame_unref(*frame);
  *frame = smaller;
}
