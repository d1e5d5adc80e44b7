// Decodes one stream at its codec's clock rate, and makes up what is missing from it.
#ifndef WEIR_CODEC_AUDIO_DECODER_H
#define WEIR_CODEC_AUDIO_DECODER_H

#include "codec/audio_packet.h"

typedef struct audio_decoder audio_decoder;

audio_decoder *audio_decoder_create(weir_codec codec, unsigned channels);
void audio_decoder_destroy(audio_decoder *self);

// `samples` is what audio_packet_read found. With `fec`, it decodes the end of the packet before.
// Returns false if the packet is corrupt.
bool audio_decoder_decode(audio_decoder *self, const weir_frame *frame, bool fec, size_t samples,
                          float *out);
// At most a tick, and `out` must have room for a whole one.
void audio_decoder_conceal(audio_decoder *self, size_t samples, float *out);

#endif
