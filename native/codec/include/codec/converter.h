// Brings blocks of any rate and channel count to its own, and cuts them to the length wanted.
#ifndef WEIR_CODEC_CONVERTER_H
#define WEIR_CODEC_CONVERTER_H

#include "codec/pcm.h"

typedef struct converter converter;

converter *converter_create(uint32_t rate, unsigned channels, size_t piece_samples);
void converter_destroy(converter *self);
// Every whole piece must have been taken before. Returns false if memory runs out.
bool converter_add(converter *self, const pcm_block *block);
// Returns NULL if there is no whole piece. It is valid until the next block is added.
const float *converter_take(converter *self, weir_time *timestamp);

#endif
