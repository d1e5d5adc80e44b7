#include "congestion/bottleneck.h"

#include "base/util.h"

#define TRAIN_MEMORY_SECONDS 2.5
#define TRAIN_MEMORY_BYTES 30e3
#define LEAST_TRAIN_BYTES 1500
#define TRUST_LIFETIME (10 * WEIR_SECOND)
// The sum of queued gaps holds this much of a standing queue, and also fades while there is none.
#define QUEUED_MEMORY_SECONDS 0.7
#define QUEUED_LIFETIME (2 * WEIR_SECOND)
#define LEAST_QUEUED_SECONDS 0.2
// A share is only as good as the capacity, which lags behind a change.
#define STEADY_MEMORY (2 * WEIR_SECOND)
#define STEADY_WITHIN 0.05
#define LONGEST_QUEUED_GAP_SECONDS 0.04

enum { LONG_GAPS_TO_BELIEVE = 3 };

static void add_gap(gap_sum *sum, double kept, double bytes, double seconds) {
  *sum = (gap_sum){kept * sum->bytes + bytes, kept * sum->seconds + seconds};
}

static void add_train_gap(bottleneck *self, const arrival *packet, double seconds) {
  double bytes = (double)packet->bytes;
  double capacity = bottleneck_capacity(self);
  // A stall within one train is not to outweigh many others. But a link that has narrowed must.
  double longest = capacity > 0 ? 2 * 8 * bytes / capacity + 0.002 : INFINITY;
  self->long_gaps = seconds > longest ? self->long_gaps + 1 : 0;
  if (self->long_gaps >= LONG_GAPS_TO_BELIEVE) {
    self->trains = (gap_sum){bytes, seconds};
  } else {
    seconds = MIN_OF(seconds, longest);
  }
  double age = seconds_of(packet->sent_at - self->sampled_at) / TRAIN_MEMORY_SECONDS;
  double faded = MAX_OF(bytes / TRAIN_MEMORY_BYTES, age);
  add_gap(&self->trains, 1 - MIN_OF(faded, 0.25), bytes, seconds);
  self->sampled_at = packet->sent_at;
}

void bottleneck_add(bottleneck *self, const arrival *before, const arrival *packet,
                    weir_time queue) {
  double seconds = seconds_of(MAX_OF(packet->arrived_at - before->arrived_at, 0));
  weir_time sent_apart = packet->sent_at - before->sent_at;
  if (sent_apart < queue) {
    double gap = MIN_OF(seconds, LONGEST_QUEUED_GAP_SECONDS);
    add_gap(&self->queued, 1 - gap / QUEUED_MEMORY_SECONDS, (double)packet->bytes, gap);
  }
  // Two things hide the link's bitrate. A shaper lets a burst through unless a queue stands, and
  // segmentation offload keeps packets together unless the first is shorter than the next.
  if (!self->in_train) self->train_is_trusted = queue > 0 && before->size < packet->size;
  self->in_train = sent_apart == 0;
  if (!self->in_train) return;
  if (self->train_is_trusted) self->trusted_at = packet->sent_at;
  if (self->train_is_trusted || packet->sent_at - self->trusted_at > TRUST_LIFETIME) {
    add_train_gap(self, packet, seconds);
  }
}

void bottleneck_doubt(bottleneck *self) {
  add_gap(&self->trains, 0.9, 0, 0);
}

void bottleneck_update(bottleneck *self, weir_time elapsed, double throughput) {
  add_gap(&self->queued, fading(elapsed, QUEUED_LIFETIME), 0, 0);
  double capacity = bottleneck_capacity(self);
  // The link has grown, so no queue will stand for a while to measure it by.
  if (throughput > 1.15 * capacity) self->trusted_at = 0;
  double before =
      self->capacity_lately > 0 ? MIN_OF(self->capacity_lately, 2 * capacity) : capacity;
  self->capacity_lately = capacity + (before - capacity) * fading(elapsed, STEADY_MEMORY);
}

double bottleneck_capacity(const bottleneck *self) {
  if (self->trains.bytes < LEAST_TRAIN_BYTES) return 0;
  return 8 * self->trains.bytes / MAX_OF(self->trains.seconds, 1e-6);
}

double bottleneck_own_share(const bottleneck *self) {
  double capacity = bottleneck_capacity(self);
  if (capacity == 0 || self->queued.seconds < LEAST_QUEUED_SECONDS) return 0;
  if (fabs(self->capacity_lately - capacity) > STEADY_WITHIN * capacity) return 0;
  return 8 * self->queued.bytes / self->queued.seconds / capacity;
}
