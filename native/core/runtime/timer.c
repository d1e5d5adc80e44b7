#include "runtime/timer.h"

#include "runtime/core.h"

void timer_init(timer *t, weir_core *core, void (*fire)(timer *self)) {
  *t = (timer){.core = core, .fire = fire};
}

void timer_stop(timer *t) {
  heap_remove(&t->node);
}

void timer_start(timer *t, weir_time delay) {
  heap_push(&t->core->timers, &t->node, t->core->now + MAX_OF(delay, 0));
}

void timer_start_within(timer *t, weir_time delay) {
  if (!timer_is_running(t) || timer_due(t) > t->core->now + MAX_OF(delay, 0)) timer_start(t, delay);
}
