// RFC 7741
#include "base/cursor.h"
#include "bitstream/codecs.h"
#include "payload/format.h"
#include "weir_frames.h"

enum {
  EXTENDED = 0x80,
  START_OF_PARTITION = 0x10,
  PARTITION_INDEX = 0x07,
  HAS_PICTURE_ID = 0x80,
  HAS_BASE_LAYER_INDEX = 0x40,
  HAS_LAYER = 0x20,
  LAYER_SYNC = 0x20,
  HAS_LAYER_OR_KEY_INDEX = 0x30,
  LONG_PICTURE_ID = 0x80,
  KEYFRAME_START_CODE = 0x9d012a,
};

// RFC 6386 §9.1: a three-byte tag with the first partition's size, and in a keyframe a start code.
static bool read_frame_header(weir_bytes frame, bool *key) {
  reader in = reader_of(frame);
  uint32_t tag = read_u8(&in);
  tag |= (uint32_t)read_u8(&in) << 8;
  tag |= (uint32_t)read_u8(&in) << 16;
  *key = !(tag & 1);
  if (*key && read_u24(&in) != KEYFRAME_START_CODE) return false;
  return !in.failed && tag >> 5 <= in.left;
}

static const char *import(parameter_sets *unused, weir_bytes bytes, weir_frame **frame) {
  (void)unused;
  bool key = false;
  return read_frame_header(bytes, &key) ? import_as_it_is(bytes, key, frame) : "not a VP8 frame";
}

static void describe(const packetizer *cursor, writer *out) {
  const weir_layering *layering = &cursor->layering;
  write_u8(out, (cursor->at == 0 ? START_OF_PARTITION : 0) | (layering->layered ? EXTENDED : 0));
  if (!layering->layered) return;
  write_u8(out, HAS_PICTURE_ID | HAS_BASE_LAYER_INDEX | HAS_LAYER);
  write_u16(out, LONG_PICTURE_ID << 8 | cursor->numbers.id);
  write_u8(out, cursor->numbers.base_index);
  write_u8(out, (unsigned)layering->layer << 6 | (layering->sync ? LAYER_SYNC : 0));
}

static bool next_payload(packetizer *cursor, rtp_payload *out) {
  return packetizer_take_described(cursor, out, describe);
}

static bool append(assembly *partial, weir_bytes payload) {
  reader in = reader_of(payload);
  unsigned first = read_u8(&in);
  unsigned extension = first & EXTENDED ? read_u8(&in) : 0;
  if (extension & HAS_PICTURE_ID && read_u8(&in) & LONG_PICTURE_ID) read_u8(&in);
  if (extension & HAS_BASE_LAYER_INDEX) read_u8(&in);
  if (extension & HAS_LAYER_OR_KEY_INDEX) read_u8(&in);
  bool starts_frame = (first & (START_OF_PARTITION | PARTITION_INDEX)) == START_OF_PARTITION;
  if (in.failed || starts_frame != (partial->frame == NULL)) return false;
  return weir_frame_append(&partial->frame, read_rest(&in));
}

// Only the first bit is read, which end-to-end encryption leaves in the clear.
static bool finish(assembly *partial, parameter_sets *unused) {
  (void)unused;
  if (partial->frame->size == 0) return false;
  partial->frame->key = !(partial->frame->data[0] & 1);
  return true;
}

const payload_format vp8_format = {.mime_type = "video/VP8",
                                   .clock_rate = 90000,
                                   .video = true,
                                   .import = import,
                                   .next_payload = next_payload,
                                   .append = append,
                                   .finish = finish,
                                   .read_picture_format = vp8_read_format};
