#include "codec/audio_encoder.h"

#include <math.h>
#include <opus/opus.h>

#include "base/memory.h"
#include "base/util.h"
#include "codec/audio_packet.h"
#include "codec/converter.h"
#include "codec/g711.h"
#include "weir_frames.h"

// One receiver report without loss proves little, so the expected loss decays, halving in 7 s.
#define LOSS_DECAY_PER_TICK 0.998

enum {
  MAX_LOSS_PERCENT = 25,
  // The same rhythm as Opus's own DTX: a pause starts after 200 ms, and is confirmed every 400 ms.
  TICKS_BEFORE_PAUSE = 10,
  TICKS_PER_REMINDER = 20,
  ONE_FRAME_MASK = 0xfc,  // of a table-of-contents byte, RFC 6716 §3.1
  SILENT_LEVEL = 127,     // RFC 6464 §3
  QUIETEST_VOICE_LEVEL = 50,
};

struct audio_encoder {
  weir_codec codec;
  converter *converter;
  size_t samples, channels;
  OpusEncoder *opus;
  double loss;
  uint64_t silent_ticks, paused_ticks;
  uint8_t last_contents;
};

// Opus takes only these, and spends less time on the lower ones.
static uint32_t opus_rate_for(uint32_t rate) {
  static const uint32_t rates[] = {8000, 12000, 16000, 24000};
  for (size_t i = 0; i < COUNT_OF(rates); i++) {
    if (rate <= rates[i]) return rates[i];
  }
  return OPUS_RATE;
}

static bool open_opus(audio_encoder *self, uint32_t rate) {
  int channels = (int)self->channels;
  int application = channels == 1 ? OPUS_APPLICATION_VOIP : OPUS_APPLICATION_AUDIO;
  self->opus = memory_alloc((size_t)opus_encoder_get_size(channels));
  return self->opus &&
         opus_encoder_init(self->opus, (opus_int32)rate, channels, application) == OPUS_OK;
}

audio_encoder *audio_encoder_create(weir_codec codec, pcm_format input) {
  audio_encoder *self = memory_alloc(sizeof *self);
  if (!self) return NULL;
  bool is_opus = codec == WEIR_CODEC_OPUS;
  uint32_t rate = is_opus ? opus_rate_for(input.rate) : G711_RATE;
  self->codec = codec;
  self->channels = is_opus ? input.channels : 1;
  self->samples = rate / PCM_TICKS_PER_SECOND;
  self->converter = converter_create(rate, (unsigned)self->channels, self->samples);
  if (self->converter && (!is_opus || open_opus(self, rate))) return self;
  audio_encoder_destroy(self);
  return NULL;
}

void audio_encoder_destroy(audio_encoder *self) {
  if (!self) return;
  converter_destroy(self->converter);
  memory_free(self->opus);
  memory_free(self);
}

static void configure_opus(audio_encoder *self, const encoder_settings *settings) {
  self->loss = MAX_OF(settings->fraction_lost, self->loss * LOSS_DECAY_PER_TICK);
  int percent = (int)lround(self->loss * 100);
  opus_encoder_ctl(self->opus, OPUS_SET_BITRATE(settings->bitrate));
  opus_encoder_ctl(self->opus, OPUS_SET_COMPLEXITY(settings->complexity));
  opus_encoder_ctl(self->opus, OPUS_SET_DTX(settings->dtx));
  opus_encoder_ctl(self->opus, OPUS_SET_INBAND_FEC(settings->fec));
  opus_encoder_ctl(self->opus, OPUS_SET_PACKET_LOSS_PERC(MIN_OF(percent, MAX_LOSS_PERCENT)));
}

// Returns the size of the packet, or 0 for none.
static size_t encode_opus(audio_encoder *self, const float *values,
                          const encoder_settings *settings, uint8_t *out) {
  opus_int32 size = 1;
  if (settings->dtx && self->silent_ticks > TICKS_BEFORE_PAUSE) {
    // Digital silence bypasses Opus, whose DTX costs as much as speech and is off in music mode.
    out[0] = self->last_contents & ONE_FRAME_MASK;
  } else {
    configure_opus(self, settings);
    size = opus_encode_float(self->opus, values, (int)self->samples, out, WEIR_MAX_PAYLOAD_BYTES);
    if (size <= 0) return 0;
    self->last_contents = out[0];
  }
  self->paused_ticks = size <= OPUS_DTX_BYTES ? self->paused_ticks + 1 : 0;
  return self->paused_ticks == 0 || self->paused_ticks % TICKS_PER_REMINDER == 1 ? (size_t)size : 0;
}

static int16_t level_of(double power) {
  long level = power > 0 ? lround(-10 * log10(power)) : SILENT_LEVEL;
  level = CLAMP(level, 0, SILENT_LEVEL);
  return (int16_t)(level | (level <= QUIETEST_VOICE_LEVEL ? AUDIO_LEVEL_VOICE : 0));
}

weir_frame *audio_encoder_encode(audio_encoder *self, const pcm_block *tick,
                                 const encoder_settings *settings) {
  weir_time unused = 0;
  const float *values =
      converter_add(self->converter, tick) ? converter_take(self->converter, &unused) : NULL;
  if (!values) return NULL;
  double power = pcm_mean_square(values, self->samples * self->channels);
  self->silent_ticks = power == 0 ? self->silent_ticks + 1 : 0;

  uint8_t packet[WEIR_MAX_PAYLOAD_BYTES];
  size_t size = self->samples;
  if (self->opus) {
    size = encode_opus(self, values, settings, packet);
  } else {
    g711_encode(self->codec, values, size, packet);
  }
  weir_frame *frame = size > 0 ? weir_frame_copy_of(bytes_of(packet, size)) : NULL;
  if (!frame) return NULL;
  frame->codec = self->codec;
  frame->key = true;
  frame->timestamp = tick->timestamp;
  frame->rtp_timestamp = (uint32_t)ticks_of(tick->timestamp, self->opus ? OPUS_RATE : G711_RATE);
  frame->audio_level = level_of(power);
  return frame;
}
