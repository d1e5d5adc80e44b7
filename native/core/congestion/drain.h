// Sends less for a moment, and sees whose queue it is. Our own empties, and shows the path's true
// base delay. One that a loss-based flow keeps up does not.
#ifndef WEIR_CONGESTION_DRAIN_H
#define WEIR_CONGESTION_DRAIN_H

#include "congestion/path.h"

typedef enum drain_cause {
  DRAIN_OVERLOAD,   // the queue is far too long, so the path may have narrowed
  DRAIN_ROUTINE,    // it is time for every flow to drain
  DRAIN_COMPETING,  // the same, for a flow that has been keeping up with a loss-based one
} drain_cause;

typedef enum drain_verdict {
  DRAIN_GOES_ON,
  DRAIN_EMPTIED,
  DRAIN_FLAT,    // the delay did not move at all: the path has become longer
  DRAIN_FAILED,  // others took up the room
} drain_verdict;

typedef struct drain {
  drain_cause cause;
  double rate_before, throughput_before;
  weir_time queue_before;
  double level;  // what the path seems to carry for us
  double depth;  // the part of that which is held back

  // All times are when a packet was sent, so that the round trip is allowed for.
  weir_time felt_at;   // the source has answered by then
  weir_time stood_at;  // the queue last stood
  weir_time check_at;
  weir_time mark;             // the delay that a check is to beat
  weir_time lowest, highest;  // delays since the last progress
  unsigned failed_checks;
} drain;

// A routine drain is due when this changes. It goes by the time of day, so that all flows on a
// bottleneck drain together, even from several hosts.
int64_t drain_period_at(weir_time wall_time);

void drain_begin(drain *self, drain_cause cause, const path *seen, double rate, weir_time now);
// After each path_update.
drain_verdict drain_update(drain *self, const path *seen);
// Whether the queue has grown so much during a routine drain that the path must have narrowed.
bool drain_is_overtaken(const drain *self, const path *seen);
// The rate to go on at, after DRAIN_EMPTIED.
double drain_rate_after(const drain *self, const path *seen);

static inline double drain_bitrate(const drain *self) {
  return self->level * (1 - self->depth);
}

#endif
