// Turns one track's packets, as they arrive, into gapless audio with as little delay as their
// jitter allows.
#ifndef WEIR_CODEC_JITTER_BUFFER_H
#define WEIR_CODEC_JITTER_BUFFER_H

#include "codec/pcm.h"
#include "weir_frames.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct jitter_buffer jitter_buffer;

// With the meanings of the W3C statistics. Delays are seconds, summed over samples.
typedef struct playout_stats {
  weir_codec codec;
  pcm_meter meter;
  uint64_t samples, concealed, silent_concealed, concealment_events, inserted, removed;
  double concealed_seconds;
  uint64_t emitted, decoded_with_silk, decoded_with_celt;
  double delay, target_delay, minimum_delay, processing_delay;
  uint64_t packets_discarded, fec_packets_received, fec_packets_discarded;
  int16_t audio_level;  // of the last packet played, as in weir_frame
  weir_time timestamp;  // of the last block
} playout_stats;

// It adds to `stats`, which must outlive it.
jitter_buffer *jitter_buffer_create(playout_stats *stats);
void jitter_buffer_destroy(jitter_buffer *self);
// The least time that the fastest packets are to wait.
void jitter_buffer_set_target(jitter_buffer *self, weir_time target);
// Takes a reference of its own.
void jitter_buffer_add(jitter_buffer *self, weir_frame *frame, int64_t sequence, weir_time arrival);
// Whether the next tick would have to make up audio for a packet that may still come.
bool jitter_buffer_is_starved(jitter_buffer *self);
// Once a tick. Returns false until the first packet has come, and never after.
bool jitter_buffer_play(jitter_buffer *self, weir_time now, pcm_block *out);

#ifdef __cplusplus
}
#endif
#endif
