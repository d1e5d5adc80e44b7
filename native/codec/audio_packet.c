#include "codec/audio_packet.h"

#include <opus/opus.h>

#include "base/util.h"
#include "codec/g711.h"

// RFC 6716 §3.1 and §3.2.5
enum { FIRST_HYBRID_CONFIGURATION = 12, FIRST_CELT_CONFIGURATION = 16, MAX_OPUS_FRAMES = 48 };
enum { SILK_FRAME_SAMPLES = 960 };

// RFC 6716 §4.2.3: each channel opens with a voice flag per SILK frame, then the redundancy flag.
// They are coded as equally likely, so they are the leading bits as they stand.
static bool has_redundancy(uint8_t first_byte, unsigned frame_samples, unsigned channels) {
  unsigned flags = MAX_OF(frame_samples / SILK_FRAME_SAMPLES, 1) + 1;
  for (unsigned channel = 1; channel <= channels; channel++) {
    if (first_byte >> (8 - channel * flags) & 1) return true;
  }
  return false;
}

static bool read_opus(const weir_frame *frame, audio_packet *out) {
  const uint8_t *parts[MAX_OPUS_FRAMES];
  opus_int16 sizes[MAX_OPUS_FRAMES];
  int count = opus_packet_parse(frame->data, (opus_int32)frame->size, NULL, parts, sizes, NULL);
  if (count <= 0) return false;
  unsigned each = (unsigned)opus_packet_get_samples_per_frame(frame->data, OPUS_RATE);
  unsigned configuration = frame->data[0] >> 3;
  *out = (audio_packet){.rate = OPUS_RATE,
                        .channels = (unsigned)opus_packet_get_nb_channels(frame->data),
                        .samples = (size_t)count * each,
                        .dtx = frame->size <= OPUS_DTX_BYTES,
                        .silk = configuration < FIRST_CELT_CONFIGURATION,
                        .celt = configuration >= FIRST_HYBRID_CONFIGURATION};
  if (out->silk && sizes[0] > 1 && has_redundancy(parts[0][0], each, out->channels)) {
    out->fec_samples = each;
  }
  return true;
}

bool audio_packet_read(const weir_frame *frame, audio_packet *out) {
  if (frame->size == 0) return false;
  if (frame->codec == WEIR_CODEC_OPUS) return read_opus(frame, out);
  *out = (audio_packet){.rate = G711_RATE, .channels = 1, .samples = frame->size};
  return frame->size <= AUDIO_MAX_PACKET_SAMPLES;
}
