#include "runtime/core.h"

#include <stdlib.h>

#include "base/memory.h"
#include "runtime/library.h"

weir_core *weir_core_create(const weir_callbacks *callbacks, const weir_host *host, weir_time now,
                            weir_time wall_offset) {
  // Not counted as usage, which is to be zero when nothing is open.
  weir_core *core = library_init() ? malloc(sizeof *core) : NULL;
  if (!core) return NULL;
  *core = (weir_core){.callbacks = *callbacks, .host = *host, .wall_offset = wall_offset};
  list_init(&core->shared_ports);
  weir_core_advance(core, now);
  return core;
}

void weir_core_destroy(weir_core *core) {
  free(core);
}

void weir_core_advance(weir_core *core, weir_time now) {
  core->now = now;
  while (heap_top_within(&core->timers, now)) {
    timer *due = OWNER(core->timers.top, timer, node);
    timer_stop(due);
    due->fire(due);
  }
}

weir_time weir_core_deadline(const weir_core *core) {
  return core->timers.top ? core->timers.top->key : WEIR_NEVER;
}

weir_time weir_core_now(const weir_core *core) {
  return core->now;
}

weir_usage weir_usage_get(void) {
  return memory_usage();
}
