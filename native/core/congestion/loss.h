// Counts a path's losses, and tells a queue's overflow from the noise of a radio link: noise
// strikes every packet alike, and overflow only those that meet a queue.
#ifndef WEIR_CONGESTION_LOSS_H
#define WEIR_CONGESTION_LOSS_H

#include "weir_types.h"

// More than this is not put down to noise.
#define HEAVY_LOSS_RATIO 0.1
// Less than this may be a stray burst.
#define LEAST_OVERFLOW_RATIO 0.005

typedef struct loss_count {
  double packets, lost;
} loss_count;

typedef struct loss_meter {
  // These are new after each loss_update. The ratios are over about a second.
  double ratio, overflow_ratio;
  double lasting_ratio;  // over a few seconds
  bool heavy;            // beyond doubt, since it last was or for at most a second
  bool collapsed;        // the same, for far more

  weir_time lost_at;        // when the last lost packet was sent
  weir_time overflowed_at;  // the same, for the first of the last loss event, or 0
  weir_time queue_depth;    // how long the queue is when it overflows

  loss_count all, queued, unqueued;  // they fade
  loss_count window;
  weir_time window_began_at;
  // RFC 5348 §5.3: the packets from one loss event to the next.
  double mean_interval, open_interval;
} loss_meter;

// `queue` is what the packet met, or 0.
void loss_add(loss_meter *self, weir_time sent_at, bool lost, weir_time queue, weir_time rtt);
// A loss that says nothing of congestion, but has to be made good.
void loss_add_excused(loss_meter *self, bool lost);
void loss_update(loss_meter *self, weir_time now, weir_time elapsed);
// Forgets what the ratios rest on.
void loss_restart(loss_meter *self);

bool loss_overflowed_since(const loss_meter *self, weir_time since);
// What a TCP flow would get with these loss events, or infinity.
double loss_tcp_bitrate(const loss_meter *self, weir_time rtt);

#endif
