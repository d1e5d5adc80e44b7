#include "congestion/drain.h"

#include "base/util.h"

#define PERIOD (7 * WEIR_SECOND)
#define MAX_PERIOD_SHIFT (3 * WEIR_SECOND)
#define SOURCE_LAG (200 * WEIR_MS)
#define CHECK_INTERVAL (300 * WEIR_MS)
// The depth is such as would empty the queue in this time.
#define DRAIN_SECONDS 0.5
#define LEAST_DEPTH 0.08
#define COMPETING_DEPTH 0.3
#define GREATEST_DEPTH 0.4
#define DEPTH_STEP 0.2
// Of the shrinking that there would be if every flow drained.
#define LEAST_PROGRESS 0.3
// TCP's queue also empties now and then, but soon comes back.
#define SHARED_EMPTY_FOR (500 * WEIR_MS)
// No new low for this long shows that the bottom has been reached.
#define SETTLED_FOR (150 * WEIR_MS)
#define FLAT_WITHIN (3 * WEIR_MS)
#define OVERTAKEN_BY (60 * WEIR_MS)
#define SHORT_WINDOW (200 * WEIR_MS)
#define LONG_WINDOW (500 * WEIR_MS)

enum { CHECKS_TO_FAIL = 3, CHECKS_TO_FAIL_AGAIN = 2 };

// Each period begins a little late, by a scattered amount, or TCP's own cycle could fall in step.
int64_t drain_period_at(weir_time wall_time) {
  int64_t number = wall_time / PERIOD;
  uint64_t scattered = (uint64_t)number * 0x9e3779b97f4a7c15U;
  weir_time shift = (weir_time)((scattered ^ scattered >> 32) % MAX_PERIOD_SHIFT);
  return wall_time % PERIOD >= shift ? number : number - 1;
}

void drain_begin(drain *self, drain_cause cause, const path *seen, double rate, weir_time now) {
  double overflow = cause == DRAIN_OVERLOAD ? 0 : MIN_OF(seen->loss.overflow_ratio, 0.7);
  *self = (drain){.cause = cause,
                  .rate_before = rate,
                  .throughput_before = path_throughput(seen, LONG_WINDOW),
                  .queue_before = seen->queue,
                  .level = rate * (1 - overflow),
                  .depth = cause == DRAIN_COMPETING ? COMPETING_DEPTH : LEAST_DEPTH,
                  .felt_at = now + SOURCE_LAG,
                  .check_at = now + SOURCE_LAG,
                  .mark = WEIR_NEVER};
}

// While the queue stands, what arrives is what the path carries for us. But once all that we send
// arrives, it is only the echo of our own holding back.
static void follow_throughput(drain *self, const path *seen) {
  double throughput = path_throughput(seen, SHORT_WINDOW);
  bool before_cut = seen->last.sent_at < self->felt_at - SOURCE_LAG / 2;
  if (before_cut || throughput > self->level || throughput < 0.8 * drain_bitrate(self)) {
    self->level = MIN_OF(self->rate_before, throughput);
  }
}

static bool is_shared(const drain *self, const path *seen) {
  bool used_rate = self->throughput_before > 0.6 * self->rate_before;
  return self->throughput_before < 0.6 * path_capacity(seen) &&
         (used_rate || self->cause == DRAIN_COMPETING);
}

static bool is_empty(const drain *self, const path *seen) {
  // A flow that came to a full queue has never seen it empty, and knows it only by its losses.
  bool losing = is_shared(self, seen) && seen->loss.ratio > HEAVY_LOSS_RATIO &&
                seen->loss.lost_at > seen->last.sent_at - CHECK_INTERVAL;
  // On a shared link, one of another flow's packets may always be ahead.
  return !losing && seen->queue < EMPTY_QUEUE + path_packet_time(seen) * 3 / 4;
}

static bool has_emptied(const drain *self, const path *seen) {
  weir_time at = seen->last.sent_at;
  return at - self->stood_at > (is_shared(self, seen) ? SHARED_EMPTY_FOR : 0) &&
         at - seen->base.lowered_at > SETTLED_FOR;
}

static drain_verdict check_progress(drain *self, const path *seen) {
  self->check_at = seen->last.sent_at + CHECK_INTERVAL;
  if (seen->delay + (weir_time)(LEAST_PROGRESS * self->depth * CHECK_INTERVAL) < self->mark) {
    self->mark = self->lowest = self->highest = seen->delay;
    self->failed_checks = 0;
    return DRAIN_GOES_ON;
  }
  if (self->failed_checks == 0) self->mark = MAX_OF(self->mark, seen->delay);
  if (is_empty(self, seen)) return DRAIN_GOES_ON;
  self->depth = MIN_OF(self->depth + DEPTH_STEP, GREATEST_DEPTH);
  unsigned limit = self->cause == DRAIN_COMPETING ? CHECKS_TO_FAIL_AGAIN : CHECKS_TO_FAIL;
  if (++self->failed_checks < limit) return DRAIN_GOES_ON;
  // A queue that is full to the brim is flat too, but it overflows.
  bool flat = self->highest - self->lowest < FLAT_WITHIN + seen->reordering / 4 &&
              seen->loss.overflow_ratio < 0.02;
  return flat ? DRAIN_FLAT : DRAIN_FAILED;
}

drain_verdict drain_update(drain *self, const path *seen) {
  weir_time at = seen->last.sent_at;
  bool overload = self->cause == DRAIN_OVERLOAD;
  if (overload) follow_throughput(self, seen);
  self->depth = CLAMP(seconds_of(seen->queue) / DRAIN_SECONDS, self->depth, GREATEST_DEPTH);
  if (!is_empty(self, seen) || (at < self->felt_at && !overload)) self->stood_at = at;
  if (has_emptied(self, seen)) return DRAIN_EMPTIED;
  if (at < self->felt_at) return DRAIN_GOES_ON;
  self->lowest = MIN_OF(self->lowest, seen->delay);
  self->highest = MAX_OF(self->highest, seen->delay);
  return at < self->check_at ? DRAIN_GOES_ON : check_progress(self, seen);
}

bool drain_is_overtaken(const drain *self, const path *seen) {
  return self->cause == DRAIN_ROUTINE && seen->queue > self->queue_before + OVERTAKEN_BY;
}

// A brief queue under a source that used little of the rate was more likely a hiccup. If it was
// not, it will be back, and the rate will be halved again.
double drain_rate_after(const drain *self, const path *seen) {
  double half = self->rate_before / 2;
  bool hiccup = self->throughput_before < half && seen->loss.overflow_ratio < 0.01;
  return hiccup ? MAX_OF(self->level, half) : self->level;
}
