#include "base/memory.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/reserve.h"
#include "base/util.h"

typedef struct header {
  _Alignas(max_align_t) size_t size;
} header;

static atomic_size_t live_bytes, live_frames, live_connections;

static void count(atomic_size_t *counter, int change, size_t amount) {
  atomic_fetch_add_explicit(counter, (size_t)change * amount, memory_order_relaxed);
}

static void *start_counting(header *block, size_t size) {
  if (!block) return NULL;
  block->size = size;
  count(&live_bytes, 1, size);
  return block + 1;
}

void *memory_alloc(size_t size) {
  return start_counting(calloc(1, sizeof(header) + size), size);
}

void *memory_alloc_reserved(size_t size) {
  header *block = reserve_alloc(sizeof *block + size);
  return start_counting(block ? memset(block, 0, sizeof *block + size) : NULL, size);
}

void *memory_copy(weir_bytes bytes) {
  void *copy = memory_alloc(bytes.size);
  if (copy && bytes.size > 0) memcpy(copy, bytes.data, bytes.size);
  return copy;
}

char *memory_copy_text(const char *text) {
  return memory_copy(bytes_of(text, strlen(text) + 1));
}

void memory_free(void *pointer) {
  if (!pointer) return;
  header *block = (header *)pointer - 1;
  count(&live_bytes, -1, block->size);
  reserve_free(block);
}

void memory_count_frame(int change, size_t bytes) {
  count(&live_frames, change, 1);
  count(&live_bytes, change, bytes);
}

void memory_count_connection(int change) {
  count(&live_connections, change, 1);
}

weir_usage memory_usage(void) {
  return (weir_usage){.connections = atomic_load(&live_connections),
                      .frames = atomic_load(&live_frames),
                      .bytes = atomic_load(&live_bytes)};
}
