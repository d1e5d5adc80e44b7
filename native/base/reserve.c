#include "base/reserve.h"

#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>

enum { UNIT_BYTES = 256, UNIT_COUNT = 16384 };

// Its pages cost nothing until they are touched.
static _Alignas(max_align_t) uint8_t units[UNIT_COUNT][UNIT_BYTES];
// How many units the block that starts at each one has, or 0. Only the lock's holder adds a block.
static _Atomic(uint16_t) lengths[UNIT_COUNT];
static atomic_flag searching = ATOMIC_FLAG_INIT;

static void *take_first_fit(size_t wanted) {
  size_t start = 0;
  for (size_t at = 0; at < UNIT_COUNT;) {
    size_t taken = lengths[at];
    at += taken > 0 ? taken : 1;
    if (taken > 0) start = at;
    if (at - start < wanted) continue;
    lengths[start] = (uint16_t)wanted;
    return units[start];
  }
  return NULL;
}

void *reserve_alloc(size_t size) {
  void *block = malloc(size > 0 ? size : 1);
  if (block) return block;
  while (atomic_flag_test_and_set(&searching)) {
  }
  block = take_first_fit(size / UNIT_BYTES + 1);
  atomic_flag_clear(&searching);
  return block;
}

void reserve_free(void *pointer) {
  uintptr_t offset = (uintptr_t)pointer - (uintptr_t)units;
  if (offset < sizeof units) {
    lengths[offset / UNIT_BYTES] = 0;
  } else {
    free(pointer);
  }
}
