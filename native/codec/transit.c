#include "codec/transit.h"

#include "base/util.h"

#define PERIOD (500 * WEIR_MS)

enum { PERIODS_TO_KNOW_AN_OUTLIER = 4 };

bool transit_is_plausible(const transit_window *self, weir_time transit, weir_time now) {
  weir_time change = transit - self->usual.fastest;
  return self->count > 0 && MAX_OF(change, -change) <= TRANSIT_MAX_SPREAD &&
         now - self->period_start < TRANSIT_PERIODS * PERIOD;
}

// The period with the longest transit is ignored, so that a single stall does not add delay.
static transit_range summarize(const transit_window *self) {
  transit_range all = self->periods[0];
  weir_time second_slowest = INT64_MIN;
  for (size_t i = 1; i < MIN_OF(self->count, TRANSIT_PERIODS); i++) {
    const transit_range *period = &self->periods[i];
    second_slowest = MAX_OF(second_slowest, MIN_OF(all.slowest, period->slowest));
    all.slowest = MAX_OF(all.slowest, period->slowest);
    all.fastest = MIN_OF(all.fastest, period->fastest);
  }
  if (self->count >= PERIODS_TO_KNOW_AN_OUTLIER) all.slowest = second_slowest;
  all.slowest = MIN_OF(all.slowest, all.fastest + TRANSIT_MAX_SPREAD);
  return all;
}

void transit_add(transit_window *self, weir_time transit, weir_time now) {
  if (self->count == 0 || now - self->period_start >= PERIOD) {
    self->periods[self->count++ % TRANSIT_PERIODS] = (transit_range){transit, transit};
    self->period_start = now;
  }
  transit_range *current = &self->periods[(self->count - 1) % TRANSIT_PERIODS];
  current->fastest = MIN_OF(current->fastest, transit);
  current->slowest = MAX_OF(current->slowest, transit);
  self->usual = summarize(self);
}
