// Takes a user's audio at any pace and in any pieces, and gives it out a tick at a time.
#ifndef WEIR_CODEC_SEND_BUFFER_H
#define WEIR_CODEC_SEND_BUFFER_H

#include "codec/pcm.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct send_buffer send_buffer;

typedef enum send_policy {
  SEND_WAIT,         // when full, it takes no more
  SEND_DROP_OLDEST,  // when full, new audio pushes out the oldest
  SEND_LOOP,         // what has been played is queued again
} send_policy;

typedef struct send_status {
  size_t queued;  // samples
  uint64_t played;
  // Audio is queued, or its end is still inside a resampler or an encoder.
  bool busy;
} send_status;

send_buffer *send_buffer_create(pcm_format format, size_t max_samples, send_policy policy);
void send_buffer_destroy(send_buffer *self);
// The bytes may end inside a sample. If memory runs out, it returns false and changes nothing.
bool send_buffer_write(send_buffer *self, weir_bytes bytes, weir_time now, size_t *taken);
// Silence makes up for what is lacking.
void send_buffer_play(send_buffer *self, weir_time now, pcm_block *out);
void send_buffer_clear(send_buffer *self);
send_status send_buffer_status(const send_buffer *self);

#ifdef __cplusplus
}
#endif
#endif
