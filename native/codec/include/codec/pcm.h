// Uncompressed audio. Like the core, nothing in this folder has a clock, a thread or a lock.
//
// As in the W3C statistics, a count of samples is per channel.
#ifndef WEIR_CODEC_PCM_H
#define WEIR_CODEC_PCM_H

#include "weir_types.h"

#ifdef __cplusplus
extern "C" {
#endif

// Audio moves in steps of this length.
#define PCM_TICK (20 * WEIR_MS)

enum {
  PCM_TICKS_PER_SECOND = 50,
  PCM_MIN_RATE = 8000,
  PCM_MAX_RATE = 48000,
  PCM_MAX_CHANNELS = 2,
  PCM_MAX_TICK_SAMPLES = PCM_MAX_RATE / PCM_TICKS_PER_SECOND,
};

// What users write and read: interleaved, little-endian, at any alignment.
typedef struct pcm_format {
  uint32_t rate;
  unsigned channels;
  bool is_float;
} pcm_format;

// At most a tick of audio, interleaved. Full scale is 1.
typedef struct pcm_block {
  float values[PCM_MAX_TICK_SAMPLES * PCM_MAX_CHANNELS];
  size_t samples;
  uint32_t rate;
  unsigned channels;
  weir_time timestamp;
} pcm_block;

// The members of the W3C statistics that describe loudness.
typedef struct pcm_meter {
  double level, energy, seconds;
} pcm_meter;

static inline size_t pcm_sample_bytes(pcm_format format) {
  return format.channels * (format.is_float ? sizeof(float) : sizeof(int16_t));
}

int16_t pcm_to_s16(float value);
// Both clip to full scale, and take NaN for silence.
void pcm_import(pcm_format format, const uint8_t *bytes, size_t samples, float *out);
void pcm_export(pcm_format format, const float *values, size_t samples, uint8_t *out);

double pcm_mean_square(const float *values, size_t count);
void pcm_meter_add(pcm_meter *meter, const pcm_block *block);

#ifdef __cplusplus
}
#endif
#endif
