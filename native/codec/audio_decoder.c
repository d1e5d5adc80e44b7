#include "codec/audio_decoder.h"

#include <opus/opus.h>

#include "base/memory.h"
#include "codec/concealer.h"
#include "codec/g711.h"
#include "weir_frames.h"

// Opus conceals in multiples of 2.5 ms.
enum { OPUS_STEP_SAMPLES = 120 };

struct audio_decoder {
  OpusDecoder *opus;
  concealer concealer;
};

audio_decoder *audio_decoder_create(weir_codec codec, unsigned channels) {
  audio_decoder *self = memory_alloc(sizeof *self);
  if (!self || codec != WEIR_CODEC_OPUS) return self;
  self->opus = memory_alloc((size_t)opus_decoder_get_size((int)channels));
  if (self->opus && opus_decoder_init(self->opus, OPUS_RATE, (int)channels) == OPUS_OK) return self;
  audio_decoder_destroy(self);
  return NULL;
}

void audio_decoder_destroy(audio_decoder *self) {
  if (!self) return;
  memory_free(self->opus);
  memory_free(self);
}

bool audio_decoder_decode(audio_decoder *self, const weir_frame *frame, bool fec, size_t samples,
                          float *out) {
  if (self->opus) {
    return opus_decode_float(self->opus, frame->data, (opus_int32)frame->size, out, (int)samples,
                             fec) == (int)samples;
  }
  g711_decode(frame->codec, weir_frame_bytes(frame), out);
  concealer_pass(&self->concealer, out, samples);
  return true;
}

void audio_decoder_conceal(audio_decoder *self, size_t samples, float *out) {
  if (!self->opus) {
    concealer_fill(&self->concealer, out, samples);
    return;
  }
  size_t steps = (samples + OPUS_STEP_SAMPLES - 1) / OPUS_STEP_SAMPLES;
  // Opus fails here only if the length is not a multiple of 2.5 ms.
  int made = opus_decode_float(self->opus, NULL, 0, out, (int)steps * OPUS_STEP_SAMPLES, 0);
  (void)made;
}
