#include "payload/format.h"

#include "base/util.h"
#include "weir_frames.h"

#define FORMAT_ENTRY(name, format) [WEIR_CODEC_##name] = &(format),

const payload_format *payload_format_of(weir_codec codec) {
  static const payload_format *const formats[] = {WEIR_CODECS(FORMAT_ENTRY)};
  return formats[codec];
}

const char *weir_codec_mime_type(weir_codec codec) {
  return payload_format_of(codec)->mime_type;
}
bool weir_codec_is_video(weir_codec codec) {
  return payload_format_of(codec)->video;
}
uint32_t weir_codec_clock_rate(weir_codec codec) {
  return payload_format_of(codec)->clock_rate;
}

bool payload_picture_format(weir_codec codec, weir_bytes frame, picture_format *format) {
  const payload_format *payload = payload_format_of(codec);
  picture_format stated = *format;
  if (!payload->read_picture_format || !payload->read_picture_format(frame, &stated)) return false;
  *format = stated;
  return true;
}

bool payload_is_b_frame(weir_codec codec, weir_bytes frame, const picture_format *format) {
  const payload_format *payload = payload_format_of(codec);
  return payload->is_b_frame && payload->is_b_frame(frame, format);
}

void parameter_sets_release(parameter_sets *parameters) {
  for (size_t i = 0; i < PARAMETER_KINDS; i++) weir_frame_unref(parameters->of_kind[i]);
  *parameters = (parameter_sets){0};
}

void packetizer_take_share(packetizer *cursor, rtp_payload *out) {
  size_t size = cursor->unit_end - cursor->unit_start;
  size_t room = WEIR_MAX_PAYLOAD_BYTES - out->prefix_size;
  size_t count = (size + room - 1) / room;
  out->offset = (uint32_t)cursor->at;
  out->size = (uint16_t)MIN_OF((size + count - 1) / count, cursor->unit_end - cursor->at);
  cursor->at += out->size;
  out->last = cursor->at == cursor->frame.size;
}

bool packetizer_take_described(packetizer *cursor, rtp_payload *out,
                               void (*describe)(const packetizer *cursor, writer *out)) {
  if (cursor->at == cursor->frame.size) return false;
  cursor->unit_end = cursor->frame.size;
  writer descriptor = writer_of(out->prefix, sizeof out->prefix);
  describe(cursor, &descriptor);
  out->prefix_size = (uint8_t)descriptor.size;
  packetizer_take_share(cursor, out);
  return true;
}

const char *import_as_it_is(weir_bytes bytes, bool key, weir_frame **frame) {
  *frame = weir_frame_copy_of(bytes);
  if (!*frame) return "out of memory";
  (*frame)->key = key;
  return NULL;
}
