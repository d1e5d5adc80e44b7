// Measures the gaps between pictures, as the W3C's statistics define freezes and pauses.
#ifndef WEIR_CODEC_SMOOTHNESS_H
#define WEIR_CODEC_SMOOTHNESS_H

#include "weir_types.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { SMOOTHNESS_WINDOW = 30 };

// Starts zeroed. Sums are in seconds.
typedef struct smoothness {
  double delay, squared_delay, frozen, paused;
  uint64_t freezes, pauses;
  weir_time last_at;  // set it to 0 for a gap that is not to count
  weir_time gaps[SMOOTHNESS_WINDOW];
  uint64_t gap_count;
} smoothness;

void smoothness_add_picture(smoothness *meter, weir_time now);

#ifdef __cplusplus
}
#endif
#endif
