// The functions of weir_bitstream.h that work on one frame.
#include "bitstream/nal.h"
#include "payload/format.h"

enum { LENGTH_BYTES = 4 };

bool weir_picture_size(weir_codec codec, weir_bytes frame, uint16_t *width, uint16_t *height) {
  picture_format format = {0};
  bool stated = payload_picture_format(codec, frame, &format);
  *width = format.width;
  *height = format.height;
  return stated;
}

weir_time weir_audio_duration(weir_codec codec, weir_bytes frame) {
  const payload_format *format = payload_format_of(codec);
  if (!format->duration_ticks || frame.size == 0) return 0;
  return time_of_ticks(format->duration_ticks(frame), format->clock_rate);
}

size_t weir_write_length_prefixed(weir_bytes frame, uint8_t *out, size_t capacity) {
  writer prefixed = writer_of(out, capacity);
  size_t size = 0;
  weir_bytes unit;
  for (nal_reader units = nal_reader_annex_b(frame); nal_next(&units, &unit);) {
    write_u32(&prefixed, (uint32_t)unit.size);
    write_bytes(&prefixed, unit);
    size += LENGTH_BYTES + unit.size;
  }
  return size;
}

bool weir_codec_has_nal_units(weir_codec codec) {
  return payload_format_of(codec)->nal_position != NULL;
}

weir_nal_position weir_nal_position_of(weir_codec codec,
                                       const uint8_t start[WEIR_NAL_POSITION_BYTES]) {
  return payload_format_of(codec)->nal_position(start);
}
