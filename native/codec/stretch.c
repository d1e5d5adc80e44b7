#include "codec/stretch.h"

#include "base/util.h"

#define MIN_PERIOD 2500   // microseconds
#define QUIET_POWER 1e-5  // -50 dB

// The first pass looks only at this many samples a second, and the second refines what it found.
enum { COARSE_RATE = 8000 };

static float likeness_at(const float *mono, size_t lag, size_t step) {
  float product = 0;
  float energy = 0;
  for (size_t i = 0; i < lag; i += step) {
    product += mono[i] * mono[i + lag];
    energy += mono[i] * mono[i] + mono[i + lag] * mono[i + lag];
  }
  return energy > 0 ? 2 * product / energy : 0;
}

static period search(const float *mono, size_t shortest, size_t longest, size_t step) {
  period best = {shortest, -1};
  for (size_t lag = shortest; lag <= longest; lag += step) {
    float likeness = likeness_at(mono, lag, step);
    if (likeness > best.likeness) best = (period){lag, likeness};
  }
  return best;
}

period stretch_find_period(const pcm_span *audio) {
  size_t shortest = (size_t)ticks_of(MIN_PERIOD, audio->rate);
  size_t longest = (size_t)ticks_of(STRETCH_MAX_PERIOD, audio->rate);
  longest = MIN_OF(longest, audio->samples / 2);
  if (pcm_mean_square(audio->values, 2 * longest * audio->channels) < QUIET_POWER) {
    return (period){longest, 1};
  }

  float mono[2 * STRETCH_MAX_SAMPLES] = {0};
  for (size_t i = 0; i < 2 * longest * audio->channels; i++) {
    mono[i / audio->channels] += audio->values[i];
  }
  size_t step = audio->rate / COARSE_RATE;
  size_t near = search(mono, shortest, longest, step).samples;
  return search(mono, MAX_OF(near - step, shortest), MIN_OF(near + step, longest), 1);
}

void stretch_crossfade(const float *from, const float *to, size_t samples, unsigned channels,
                       float *out) {
  for (size_t sample = 0; sample < samples; sample++) {
    float weight = (float)(sample + 1) / (float)(samples + 1);
    for (size_t i = sample * channels; i < (sample + 1) * channels; i++) {
      out[i] = from[i] + (to[i] - from[i]) * weight;
    }
  }
}

void stretch_shorten(pcm_span *audio, size_t period_samples) {
  float *first = audio->values;
  float *second = first + period_samples * audio->channels;
  stretch_crossfade(first, second, period_samples, audio->channels, second);
  audio->samples -= period_samples;
  memmove(first, second, audio->samples * audio->channels * sizeof *first);
}

void stretch_lengthen(pcm_span *audio, size_t period_samples) {
  float *first = audio->values;
  float *second = first + period_samples * audio->channels;
  memmove(second + period_samples * audio->channels, second,
          (audio->samples - period_samples) * audio->channels * sizeof *first);
  stretch_crossfade(second, first, period_samples, audio->channels, second);
  audio->samples += period_samples;
}
