// Reads how a probe fared: a few steps of packets that left faster than the target.
#ifndef WEIR_CONGESTION_PROBE_H
#define WEIR_CONGESTION_PROBE_H

#include "weir_types.h"

typedef struct probe_result {
  double sent_bitrate, arrived_bitrate;
} probe_result;

typedef struct probe {
  unsigned arrived;
  uint64_t sent_bytes, arrived_bytes;  // after the first step's
  weir_time first_sent_at, last_sent_at, first_arrived_at, last_arrived_at;
  probe_result result;
} probe;

// For every reported packet, in the order of sending. `arrived_at` is NULL if it is missing.
void probe_add(probe *self, bool probing, weir_time sent_at, const weir_time *arrived_at,
               size_t bytes);
// Part of the probe that is being reported may have been left out.
void probe_forget(probe *self);
// Returns whether a probe has ended since the last call.
bool probe_take_result(probe *self, probe_result *result);

#endif
