#include "congestion/company.h"

#include "base/util.h"

// Shares of the bottleneck.
#define ALONE_ABOVE 0.85
#define ALONE_ABOVE_IF_OVERFLOWING 0.93  // alone, we hardly ever fill a queue
#define TOO_MUCH 0.62
#define FAIR 0.55
#define TAKEN 0.06

#define YIELD_FOR (15 * WEIR_SECOND)
// Room that is not taken, as by a source with a fixed rate, is offered less and less often.
#define FIRST_PAUSE (20 * WEIR_SECOND)
#define LONGEST_PAUSE (140 * WEIR_SECOND)
#define RAMP_DELAY (5 * WEIR_SECOND)
#define CLEAR_QUEUE (8 * WEIR_MS)

static bool takes_too_much(const path *seen, double share, double rate) {
  double least = MAX_OF(TOO_MUCH * path_capacity(seen), 0.85 * rate);
  return share > TOO_MUCH && seen->queue >= CLEAR_QUEUE &&
         path_throughput(seen, 200 * WEIR_MS) > least;
}

double company_update(company *self, const path *seen, double rate, weir_time now) {
  double share = bottleneck_own_share(&seen->bottleneck);
  if (seen->queue < EMPTY_QUEUE || share == 0) return rate;
  bool overflowing = seen->loss.overflow_ratio > LEAST_OVERFLOW_RATIO;
  self->present = share < (overflowing ? ALONE_ABOVE_IF_OVERFLOWING : ALONE_ABOVE) &&
                  seen->jitter <= HIGH_JITTER;
  if (!self->present || now <= self->yields_until || !takes_too_much(seen, share, rate))
    return rate;
  if (self->share_before > 0) {
    bool taken = share < self->share_before - TAKEN;
    self->pause = taken ? 0 : MIN_OF(2 * self->pause + FIRST_PAUSE, LONGEST_PAUSE);
    self->share_before = 0;
  }
  if (now <= self->yields_until + self->pause) return rate;
  self->share_before = share;
  self->yields_until = now + YIELD_FOR;
  return MIN_OF(rate, FAIR * path_capacity(seen));
}

void company_forget(company *self, weir_time now) {
  self->present = false;
  self->yields_until = now;
  self->pause = YIELD_FOR;
  self->share_before = 0;
}

weir_time company_ramp_delay(const company *self, weir_time now) {
  if (now < self->yields_until) return WEIR_NEVER;
  return self->present ? RAMP_DELAY : 0;
}
