// A token bucket: the bytes that may be sent now, which come back at a bitrate.
#ifndef WEIR_CONGESTION_BUDGET_H
#define WEIR_CONGESTION_BUDGET_H

#include "base/util.h"

typedef struct budget {
  double bytes;  // below 0 for a debt
  weir_time refilled_at;
} budget;

static inline double bytes_in(double bitrate, weir_time time) {
  return bitrate / 8 * seconds_of(time);
}

static inline void budget_refill(budget *self, double bitrate, double most, weir_time now) {
  self->bytes = MIN_OF(self->bytes + bytes_in(bitrate, now - self->refilled_at), most);
  self->refilled_at = now;
}

static inline void budget_spend(budget *self, size_t bytes, double deepest_debt) {
  self->bytes = MAX_OF(self->bytes - (double)bytes, -deepest_debt);
}

// How long until there is something to spend.
static inline weir_time budget_delay(const budget *self, double bitrate) {
  return self->bytes > 0 ? 0 : 1 + (weir_time)(-self->bytes * 8 / bitrate * WEIR_SECOND);
}

#endif
