#include "reserve_faults.h"

#include <stdbool.h>
#include <stdlib.h>

#include "base/reserve.h"

static bool plan_is_in_file;

__attribute__((constructor)) static void find_plan(void) {
  plan_is_in_file = getenv("WEIR_TEST_FAULTS") != NULL;
}

atomic_int *reserve_is_empty(void) {
  static atomic_int own_flag;
  return plan_is_in_file ? (atomic_int *)(faults + 1) : &own_flag;
}

void *fallible_reserve_alloc(size_t size);

void *fallible_reserve_alloc(size_t size) {
  bool empty = atomic_load_explicit(reserve_is_empty(), memory_order_relaxed);
  return empty ? malloc(size) : reserve_alloc(size);
}
