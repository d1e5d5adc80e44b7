// RFC 9628. We send temporal layers only. The spatial layers of a received picture become one
// superframe.
#include "base/cursor.h"
#include "bitstream/codecs.h"
#include "payload/format.h"
#include "weir_frames.h"

enum {
  HAS_PICTURE_ID = 0x80,
  PREDICTED = 0x40,
  HAS_LAYER_INDICES = 0x20,
  FLEXIBLE = 0x10,
  START_OF_FRAME = 0x08,
  END_OF_FRAME = 0x04,
  HAS_STRUCTURE = 0x02,
  LONG_PICTURE_ID = 0x80,
  SWITCHING_POINT = 0x10,
  MAX_REFERENCE_DISTANCE = 127,
  MAX_REFERENCES = 3,
  SYNC_CODE = 0x498342,
  SUPERFRAME_OF_32_BIT_SIZES = 0xd8,
};

// VP9 bitstream §6.2: a marker, the profile, show_existing_frame, the type, two flags, a sync code.
static bool read_frame_header(weir_bytes frame, bool *key) {
  uint64_t bits = 0;
  for (size_t i = 0; i < 5; i++) bits = bits << 8 | (i < frame.size ? frame.data[i] : 0);
  if (bits >> 38 != 2) return false;
  if ((bits >> 36 & 3) == 3) bits <<= 1;  // profile 3 has one bit more
  *key = (bits >> 34 & 3) == 0;
  return !*key || (bits >> 8 & 0xffffff) == SYNC_CODE;
}

static const char *import(parameter_sets *unused, weir_bytes bytes, weir_frame **frame) {
  (void)unused;
  bool key = false;
  return read_frame_header(bytes, &key) ? import_as_it_is(bytes, key, frame) : "not a VP9 frame";
}

// Names the newest picture of each lower layer, or of the base. After a keyframe they are one.
static void write_references(const packetizer *cursor, writer *out) {
  const picture_numbers *numbers = &cursor->numbers;
  unsigned top =
      cursor->layering.sync || cursor->layering.layer == 0 ? 0 : cursor->layering.layer - 1U;
  size_t start = out->size;
  for (unsigned layer = 0; layer <= top; layer++) {
    unsigned distance = (uint16_t)(numbers->id - numbers->previous_ids[layer]);
    bool named = false;
    for (size_t at = start; at < out->size; at++) named |= out->data[at] >> 1 == distance;
    if (named || distance > MAX_REFERENCE_DISTANCE) continue;
    if (out->size > start) out->data[out->size - 1] |= 1;
    write_u8(out, distance << 1);
  }
}

static void describe(const packetizer *cursor, writer *out) {
  const weir_layering *layering = &cursor->layering;
  write_u8(out, (cursor->at == 0 ? START_OF_FRAME : 0) | (cursor->key ? 0 : PREDICTED) |
                    (layering->layered ? HAS_PICTURE_ID | HAS_LAYER_INDICES | FLEXIBLE : 0));
  if (!layering->layered) return;
  write_u16(out, LONG_PICTURE_ID << 8 | cursor->numbers.id);
  write_u8(out, (unsigned)layering->layer << 5 | (layering->sync ? SWITCHING_POINT : 0));
  if (!cursor->key) write_references(cursor, out);
}

static bool next_payload(packetizer *cursor, rtp_payload *out) {
  if (!packetizer_take_described(cursor, out, describe)) return false;
  if (out->last) out->prefix[0] |= END_OF_FRAME;
  return true;
}

// §4.2.1
static void skip_scalability_structure(reader *in) {
  unsigned first = read_u8(in);
  if (first & 0x10) read_bytes(in, (size_t)((first >> 5) + 1) * 4);  // each layer's size
  for (unsigned pictures = first & 0x08 ? read_u8(in) : 0; pictures > 0; pictures--) {
    read_bytes(in, read_u8(in) >> 2 & 3);
  }
}

static bool append(assembly *partial, weir_bytes payload) {
  reader in = reader_of(payload);
  unsigned flags = read_u8(&in);
  if (flags & HAS_PICTURE_ID && read_u8(&in) & LONG_PICTURE_ID) read_u8(&in);
  if (flags & HAS_LAYER_INDICES) read_bytes(&in, flags & FLEXIBLE ? 1 : 2);
  if (flags & FLEXIBLE && flags & PREDICTED) {
    for (int i = 0; i < MAX_REFERENCES && read_u8(&in) & 1; i++) {
    }
  }
  if (flags & HAS_STRUCTURE) skip_scalability_structure(&in);
  bool start = flags & START_OF_FRAME;
  if (in.failed || start == partial->in_fragment || partial->layer_count == MAX_LAYERS)
    return false;
  if (!weir_frame_append(&partial->frame, read_rest(&in))) return false;
  partial->in_fragment = !(flags & END_OF_FRAME);
  if (!partial->in_fragment)
    partial->layer_ends[partial->layer_count++] = (uint32_t)partial->frame->size;
  return true;
}

// VP9 bitstream, Annex B
static bool append_superframe_index(assembly *partial) {
  uint8_t buffer[2 + 4 * MAX_LAYERS];
  writer out = writer_of(buffer, sizeof buffer);
  size_t marker = SUPERFRAME_OF_32_BIT_SIZES | (partial->layer_count - 1);
  write_u8(&out, marker);
  for (size_t i = 0; i < partial->layer_count; i++) {
    write_u32(&out,
              __builtin_bswap32(partial->layer_ends[i] - (i > 0 ? partial->layer_ends[i - 1] : 0)));
  }
  write_u8(&out, marker);
  return weir_frame_append(&partial->frame, written(&out));
}

static bool finish(assembly *partial, parameter_sets *unused) {
  (void)unused;
  return !partial->in_fragment &&
         read_frame_header(weir_frame_bytes(partial->frame), &partial->frame->key) &&
         (partial->layer_count == 1 || append_superframe_index(partial));
}

const payload_format vp9_format = {.mime_type = "video/VP9",
                                   .clock_rate = 90000,
                                   .video = true,
                                   .import = import,
                                   .next_payload = next_payload,
                                   .append = append,
                                   .finish = finish,
                                   .read_picture_format = vp9_read_format};
