// The last second of a path's arrivals, in slices of time.
#ifndef WEIR_CONGESTION_SLICES_H
#define WEIR_CONGESTION_SLICES_H

#include "congestion/arrival.h"

enum { MAX_SLICES = 32 };

typedef struct slices {
  struct time_slice {
    weir_time ended_at, lowest_delay;
    uint32_t bytes, packets;
  } ring[MAX_SLICES];
  size_t count;  // of all that there have been
  weir_time began_at;
  size_t undated_bytes;
} slices;

// Of some slices, and the lowest delay in each.
typedef struct delay_range {
  weir_time lowest, highest;
  uint64_t packets;
} delay_range;

void slices_add(slices *self, const arrival *packet);
// Bytes that have arrived at an unknown time. They count with the next packet.
void slices_add_bytes(slices *self, size_t bytes);
// Over the last `window`, or up to half a second if that is what it takes to cover `packets`.
delay_range slices_delays(const slices *self, weir_time window, uint64_t packets);
// What arrived over at least `window`, in bits a second, or 0 if the slices do not cover that.
double slices_bitrate(const slices *self, weir_time window);

#endif
