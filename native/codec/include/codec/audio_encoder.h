// Turns a source's ticks into the frames of one codec.
#ifndef WEIR_CODEC_AUDIO_ENCODER_H
#define WEIR_CODEC_AUDIO_ENCODER_H

#include "codec/pcm.h"
#include "weir_frames.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { AUDIO_MIN_BITRATE = 6000, AUDIO_MAX_BITRATE = 320000, AUDIO_MAX_COMPLEXITY = 10 };

typedef struct audio_encoder audio_encoder;

// For Opus. They may change from tick to tick.
typedef struct encoder_settings {
  int bitrate, complexity;
  bool dtx, fec;
  double fraction_lost;  // as last reported
} encoder_settings;

audio_encoder *audio_encoder_create(weir_codec codec, pcm_format input);
void audio_encoder_destroy(audio_encoder *self);
// Returns NULL if there is nothing to send.
weir_frame *audio_encoder_encode(audio_encoder *self, const pcm_block *tick,
                                 const encoder_settings *settings);

#ifdef __cplusplus
}
#endif
#endif
