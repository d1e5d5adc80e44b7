// Loss concealment for G.711, which has none of its own: the last period is repeated and fades.
#ifndef WEIR_CODEC_CONCEALER_H
#define WEIR_CODEC_CONCEALER_H

#include "weir_types.h"

enum { CONCEALER_HISTORY = 240 };  // two of the longest periods

// Starts zeroed.
typedef struct concealer {
  float history[CONCEALER_HISTORY];  // the newest first
  size_t period, concealed;
} concealer;

// For all decoded audio. After a loss, its start is blended with the concealment.
void concealer_pass(concealer *self, float *values, size_t samples);
void concealer_fill(concealer *self, float *out, size_t samples);

#endif
