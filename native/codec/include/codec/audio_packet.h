// What can be told of an encoded packet without decoding it.
#ifndef WEIR_CODEC_AUDIO_PACKET_H
#define WEIR_CODEC_AUDIO_PACKET_H

#include "weir_frames.h"

enum {
  OPUS_RATE = 48000,
  AUDIO_MAX_PACKET_SAMPLES = 5760,  // 120 ms of Opus, RFC 6716 §3.2.5
  // An Opus packet no longer than this holds no sound, and announces a pause.
  OPUS_DTX_BYTES = 2,
  // In weir_frame's audio_level.
  AUDIO_LEVEL_VOICE = 0x80,
};

typedef struct audio_packet {
  uint32_t rate;
  unsigned channels;
  size_t samples;
  size_t fec_samples;  // of the packet before it, which it can stand in for
  bool dtx;
  bool silk, celt;  // both for Opus's hybrid mode
} audio_packet;

// Returns false if the frame is empty, malformed or too long.
bool audio_packet_read(const weir_frame *frame, audio_packet *out);

#endif
