// ITU-T G.711: a sign, a three-bit segment and four bits within it, at 8 kHz.
#ifndef WEIR_CODEC_G711_H
#define WEIR_CODEC_G711_H

#include "weir_types.h"

enum { G711_RATE = 8000 };

// `codec` is WEIR_CODEC_PCMU or WEIR_CODEC_PCMA.
void g711_encode(weir_codec codec, const float *values, size_t count, uint8_t *out);
void g711_decode(weir_codec codec, weir_bytes bytes, float *out);

#endif
