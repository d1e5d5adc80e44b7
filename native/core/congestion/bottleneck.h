// Measures a path's narrowest link by the gaps between arrivals. Packets that left back to back
// come out of it spaced by its bitrate, whoever else uses it. Packets that left apart and met in
// its queue come out spaced further, by the other traffic that got between them.
#ifndef WEIR_CONGESTION_BOTTLENECK_H
#define WEIR_CONGESTION_BOTTLENECK_H

#include "congestion/arrival.h"

// Sums of bytes, and of the gaps before them. They fade.
typedef struct gap_sum {
  double bytes, seconds;
} gap_sum;

typedef struct bottleneck {
  gap_sum trains, queued;
  double capacity_lately;
  weir_time sampled_at;  // when the last train that was used was sent
  weir_time trusted_at;
  unsigned long_gaps;  // in a row
  bool in_train, train_is_trusted;
} bottleneck;

// `packet` is the next after `before`, which had waited for `queue`, or 0 if no queue stood.
void bottleneck_add(bottleneck *self, const arrival *before, const arrival *packet,
                    weir_time queue);
// Gaps mean nothing on a path that reorders, so what they have told fades with each sign of that.
void bottleneck_doubt(bottleneck *self);
void bottleneck_update(bottleneck *self, weir_time elapsed, double throughput);

// In bits a second, or 0 if it is not known.
double bottleneck_capacity(const bottleneck *self);
// The part of that which was ours while a queue stood, or 0 if that is not known.
double bottleneck_own_share(const bottleneck *self);

#endif
