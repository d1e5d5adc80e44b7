// Counts the bytes in flight, and measures the rate at which they are delivered
// (draft-ietf-ccwg-bbr §4.1).
#ifndef WEIR_CONGESTION_DELIVERY_H
#define WEIR_CONGESTION_DELIVERY_H

#include "weir_types.h"

// How things stood when a packet was sent. The sender keeps it until the packet is acknowledged.
typedef struct delivery_mark {
  weir_time sent_at, first_sent_at, delivered_at;
  uint64_t delivered;
  bool app_limited;
} delivery_mark;

typedef struct delivery {
  size_t in_flight;
  uint64_t delivered;
  weir_time delivered_at, first_sent_at;
  uint64_t app_limited_until;  // in bytes delivered, or 0
  // Of the acknowledgement that is being read:
  delivery_mark newest;
  size_t newly_acked;
} delivery;

typedef struct delivery_sample {
  size_t acked;
  double rate;  // bytes a second, or 0 if the interval was too short to trust
  delivery_mark newest;
} delivery_sample;

delivery_mark delivery_on_sent(delivery *self, weir_time now, size_t bytes);
// Whether it was acknowledged, lost or given up.
void delivery_leave_flight(delivery *self, size_t bytes);
void delivery_on_acked(delivery *self, weir_time now, const delivery_mark *mark, size_t bytes);
// The sender could have sent more, so the next round trip says too little of the path.
void delivery_on_app_limited(delivery *self);
// After all the packets of one acknowledgement.
delivery_sample delivery_take_sample(delivery *self, weir_time min_rtt);

#endif
