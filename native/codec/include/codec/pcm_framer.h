// Makes the frames of one PCM reader, in its own format and length.
#ifndef WEIR_CODEC_PCM_FRAMER_H
#define WEIR_CODEC_PCM_FRAMER_H

#include "codec/pcm.h"
#include "weir_frames.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pcm_framer pcm_framer;

pcm_framer *pcm_framer_create(pcm_format format, size_t frame_samples);
void pcm_framer_destroy(pcm_framer *self);
// Adds the frames that the block completes to the queue, and returns how many that has dropped.
unsigned pcm_framer_add(pcm_framer *self, const pcm_block *block, weir_queue *queue, weir_time now);

#ifdef __cplusplus
}
#endif
#endif
