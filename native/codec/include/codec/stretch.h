// Changes the length of audio but not its pitch, by leaving out or repeating one period.
#ifndef WEIR_CODEC_STRETCH_H
#define WEIR_CODEC_STRETCH_H

#include "codec/pcm.h"

// The pitch period of a voice at 67 Hz.
#define STRETCH_MAX_PERIOD (15 * WEIR_MS)
enum { STRETCH_MAX_SAMPLES = 720 };

// Interleaved audio that is changed in place.
typedef struct pcm_span {
  float *values;
  size_t samples;
  uint32_t rate;
  unsigned channels;
} pcm_span;

typedef struct period {
  size_t samples;
  // How alike the first two periods are, up to 1. It is 1 for audio too quiet to matter.
  float likeness;
} period;

// The length at which the start of the audio best repeats itself. The span holds 5 ms or more.
period stretch_find_period(const pcm_span *audio);
// Merges the first two periods into one.
void stretch_shorten(pcm_span *audio, size_t period_samples);
// Makes three of the first two periods. There must be room for that.
void stretch_lengthen(pcm_span *audio, size_t period_samples);
// `out` starts like `from` and ends like `to`, and may be either of them.
void stretch_crossfade(const float *from, const float *to, size_t samples, unsigned channels,
                       float *out);

#endif
