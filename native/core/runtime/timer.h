// Timers are embedded in their owners and kept in one heap per core, so setting one cannot fail
// and an idle object costs nothing.
#ifndef WEIR_RUNTIME_TIMER_H
#define WEIR_RUNTIME_TIMER_H

#include "base/heap.h"
#include "weir.h"

typedef struct timer {
  weir_core *core;
  void (*fire)(struct timer *self);
  heap_node node;
} timer;

void timer_init(timer *t, weir_core *core, void (*fire)(timer *self));
// A delay of 0 or less fires at the end of the current batch of work.
void timer_start(timer *t, weir_time delay);
// Leaves it alone if it would fire sooner anyway.
void timer_start_within(timer *t, weir_time delay);
// Also safe on a zeroed timer.
void timer_stop(timer *t);

static inline bool timer_is_running(const timer *t) {
  return t->node.heap != NULL;
}

// Of one that is running.
static inline weir_time timer_due(const timer *t) {
  return t->node.key;
}

#endif
