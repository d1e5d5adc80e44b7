// The range of a stream's recent transit times: when a packet arrived, less its RTP timestamp. They
// include the unknown offset between the two clocks, so following them also follows drift.
#ifndef WEIR_CODEC_TRANSIT_H
#define WEIR_CODEC_TRANSIT_H

#include "weir_types.h"

// The most jitter that is waited for.
#define TRANSIT_MAX_SPREAD WEIR_SECOND

enum { TRANSIT_PERIODS = 32 };

typedef struct transit_range {
  weir_time fastest, slowest;
} transit_range;

// Starts zeroed.
typedef struct transit_window {
  transit_range periods[TRANSIT_PERIODS];
  uint64_t count;
  weir_time period_start;
  transit_range usual;
} transit_window;

// False if the timestamps have jumped or the stream has been away, so that the window is useless.
bool transit_is_plausible(const transit_window *self, weir_time transit, weir_time now);
void transit_add(transit_window *self, weir_time transit, weir_time now);

#endif
