#ifndef WEIR_CONGESTION_ARRIVAL_H
#define WEIR_CONGESTION_ARRIVAL_H

#include "weir_types.h"

// A packet that has arrived. The two times may be on different clocks.
typedef struct arrival {
  weir_time sent_at, arrived_at;
  size_t size;
  size_t bytes;  // with those of the packets before it that feedback does not name
  bool is_next;  // in sending order, after the arrival that was added before it
} arrival;

// The one-way delay, with the clocks' offset in it.
static inline weir_time delay_of(const arrival *packet) {
  return packet->arrived_at - packet->sent_at;
}

#endif
