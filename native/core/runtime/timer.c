#include "runtime/timer.h"

#include "base/memory.h"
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

struct weir_timer {
  timer timer;
  void (*fire)(void *user);
  void *user;
};

static void fire_for_host(timer *fired) {
  const weir_timer *self = OWNER(fired, weir_timer, timer);
  self->fire(self->user);
}

weir_timer *weir_timer_create(weir_core *core, void (*fire)(void *user), void *user) {
  weir_timer *self = memory_alloc(sizeof *self);
  if (!self) return NULL;
  *self = (weir_timer){.fire = fire, .user = user};
  timer_init(&self->timer, core, fire_for_host);
  return self;
}

void weir_timer_destroy(weir_timer *self) {
  if (self) timer_stop(&self->timer);
  memory_free(self);
}

void weir_timer_start_within(weir_timer *self, weir_time delay) {
  timer_start_within(&self->timer, delay);
}
