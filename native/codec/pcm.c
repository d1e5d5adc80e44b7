#include "codec/pcm.h"

#include <math.h>

#include "base/util.h"

#define S16_SCALE 32768.0F

enum { LANES = 8 };

static float clip(float value) {
  return isnan(value) ? 0 : CLAMP(value, -1.0F, 1.0F);
}

int16_t pcm_to_s16(float value) {
  // Shifted to be positive, so that truncation rounds.
  int rounded = (int)(clip(value) * S16_SCALE + (S16_SCALE + 0.5F)) + INT16_MIN;
  return (int16_t)MIN_OF(rounded, INT16_MAX);
}

void pcm_import(pcm_format format, const uint8_t *bytes, size_t samples, float *out) {
  size_t count = samples * format.channels;
  if (format.is_float) {
    memcpy(out, bytes, count * sizeof *out);
    for (size_t i = 0; i < count; i++) out[i] = clip(out[i]);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    int16_t value = 0;
    memcpy(&value, bytes + i * sizeof value, sizeof value);
    out[i] = (float)value / S16_SCALE;
  }
}

void pcm_export(pcm_format format, const float *values, size_t samples, uint8_t *out) {
  size_t count = samples * format.channels;
  if (format.is_float) {
    for (size_t i = 0; i < count; i++) {
      float value = clip(values[i]);
      memcpy(out + i * sizeof value, &value, sizeof value);
    }
    return;
  }
  for (size_t i = 0; i < count; i++) {
    int16_t value = pcm_to_s16(values[i]);
    memcpy(out + i * sizeof value, &value, sizeof value);
  }
}

double pcm_mean_square(const float *values, size_t count) {
  // Independent partial sums, which the compiler can vectorise.
  float lanes[LANES] = {0};
  size_t i = 0;
  for (; i + LANES <= count; i += LANES) {
    for (size_t lane = 0; lane < LANES; lane++) lanes[lane] += values[i + lane] * values[i + lane];
  }
  double sum = 0;
  for (; i < count; i++) sum += (double)values[i] * values[i];
  for (size_t lane = 0; lane < LANES; lane++) sum += lanes[lane];
  return count > 0 ? sum / (double)count : 0;
}

void pcm_meter_add(pcm_meter *meter, const pcm_block *block) {
  double power = pcm_mean_square(block->values, block->samples * block->channels);
  double seconds = (double)block->samples / block->rate;
  power = MIN_OF(power, 1);
  meter->level = sqrt(power);
  meter->energy += power * seconds;
  meter->seconds += seconds;
}
