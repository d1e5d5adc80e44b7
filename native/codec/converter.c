#include "codec/converter.h"

#include <speex/speex_resampler.h>

#include "base/memory.h"
#include "base/util.h"

// Upsampling makes up to six samples of one, so a block can exceed a tick by that many.
enum { SPARE_SAMPLES = 16 };

struct converter {
  uint32_t rate, input_rate;
  unsigned channels;
  SpeexResamplerState *resampler;  // NULL while the rates are the same
  size_t piece, capacity, start, end;
  weir_time end_time;
  float values[];
};

converter *converter_create(uint32_t rate, unsigned channels, size_t piece_samples) {
  size_t capacity = piece_samples + rate / PCM_TICKS_PER_SECOND + SPARE_SAMPLES;
  converter *self = memory_alloc(sizeof *self + capacity * channels * sizeof(float));
  if (!self) return NULL;
  *self =
      (converter){.rate = rate, .channels = channels, .piece = piece_samples, .capacity = capacity};
  return self;
}

static void drop_resampler(converter *self) {
  if (self->resampler) speex_resampler_destroy(self->resampler);
  self->resampler = NULL;
  self->input_rate = 0;
}

void converter_destroy(converter *self) {
  if (!self) return;
  drop_resampler(self);
  memory_free(self);
}

static void append(converter *self, const float *values, size_t samples) {
  float *out = self->values + self->end * self->channels;
  spx_uint32_t read = (spx_uint32_t)samples;
  spx_uint32_t written = (spx_uint32_t)(self->capacity - self->end);
  if (self->resampler) {
    speex_resampler_process_interleaved_float(self->resampler, values, &read, out, &written);
  } else {
    written = MIN_OF(read, written);
    memcpy(out, values, sizeof *out * written * self->channels);
  }
  self->end += written;
}

static bool set_input_rate(converter *self, uint32_t rate) {
  drop_resampler(self);
  if (rate != self->rate) {
    self->resampler = speex_resampler_init(self->channels, rate, self->rate,
                                           SPEEX_RESAMPLER_QUALITY_DESKTOP, NULL);
    if (!self->resampler) return false;
    // At some rates ticks differ by a sample. A spare one keeps a short tick from delaying a piece.
    static const float silence[PCM_MAX_CHANNELS];
    if (rate % PCM_TICKS_PER_SECOND != 0) append(self, silence, 1);
  }
  self->input_rate = rate;
  return true;
}

static const float *remix(const pcm_block *block, unsigned channels, float *out) {
  if (channels == block->channels) return block->values;
  for (size_t i = 0; i < block->samples; i++) {
    if (channels == 1) {
      out[i] = (block->values[2 * i] + block->values[2 * i + 1]) / 2;
    } else {
      out[2 * i] = out[2 * i + 1] = block->values[i];
    }
  }
  return out;
}

bool converter_add(converter *self, const pcm_block *block) {
  self->end -= self->start;
  memmove(self->values, self->values + self->start * self->channels,
          self->end * self->channels * sizeof(float));
  self->start = 0;
  if (block->rate != self->input_rate && !set_input_rate(self, block->rate)) return false;

  float remixed[COUNT_OF(block->values)];
  append(self, remix(block, self->channels, remixed), block->samples);
  self->end_time = block->timestamp + time_of_ticks((int64_t)block->samples, block->rate);
  return true;
}

const float *converter_take(converter *self, weir_time *timestamp) {
  size_t held = self->end - self->start;
  if (held < self->piece) return NULL;
  const float *piece = self->values + self->start * self->channels;
  self->start += self->piece;
  *timestamp = self->end_time - time_of_ticks((int64_t)held, self->rate);
  return piece;
}
