// The Alliance for Open Media's RTP payload format for AV1. A frame is a temporal unit in the
// low-overhead form: a delimiter, then OBUs that each have their size.
#include "bitstream/codecs.h"
#include "bitstream/obu.h"
#include "payload/format.h"
#include "weir_frames.h"

// The aggregation header's Z, Y, W and N.
enum { CONTINUES = 0x80, WILL_CONTINUE = 0x40, ELEMENT_COUNT_SHIFT = 4, NEW_SEQUENCE = 0x08 };

static const uint8_t delimiter[] = {OBU_DELIMITER << 3 | OBU_HAS_SIZE, 0};

static void write_leb128(writer *out, size_t value) {
  for (; value > 0x7f; value >>= 7) write_u8(out, value | 0x80);
  write_u8(out, value);
}

enum { MAX_OBU_HEADER_BYTES = 2 + MAX_LEB128_BYTES };

static weir_bytes sized_header(const obu *unit, uint8_t buffer[MAX_OBU_HEADER_BYTES]) {
  writer header = writer_of(buffer, MAX_OBU_HEADER_BYTES);
  write_u8(&header, unit->header | OBU_HAS_SIZE);
  if (unit->header & OBU_HAS_EXTENSION) write_u8(&header, unit->extension);
  write_leb128(&header, unit->payload.size);
  return written(&header);
}

static bool append_obu(weir_frame **frame, const obu *unit) {
  uint8_t buffer[MAX_OBU_HEADER_BYTES];
  return weir_frame_append(frame, sized_header(unit, buffer)) &&
         weir_frame_append(frame, unit->payload);
}

static bool is_carried(const obu *unit) {
  return unit->type != OBU_DELIMITER && unit->type != OBU_TILE_LIST && unit->type != OBU_PADDING;
}

// Copies OBUs into the form of a frame, which is to start with its delimiter.
static bool append_obus(weir_frame **frame, weir_bytes bytes) {
  if (!*frame && !weir_frame_append(frame, bytes_of(delimiter, sizeof delimiter))) return false;
  obu unit;
  for (reader in = reader_of(bytes); in.left > 0;) {
    if (!read_obu(&in, &unit) || (is_carried(&unit) && !append_obu(frame, &unit))) return false;
  }
  return true;
}

static weir_bytes after_delimiter(weir_bytes frame) {
  return bytes_of(frame.data + sizeof delimiter, frame.size - sizeof delimiter);
}

static void remember_sequence_header(parameter_sets *parameters, const obu *unit) {
  parameter_sets_release(parameters);
  weir_frame **kept = &parameters->of_kind[SEQUENCE_SET];
  if (unit->payload.size > MAX_PARAMETER_SET_BYTES || !append_obu(kept, unit))
    parameter_sets_release(parameters);
}

static bool prepend(weir_frame **frame, const weir_frame *sequence_header) {
  weir_frame *whole = NULL;
  bool fits = append_obus(&whole, weir_frame_bytes(sequence_header)) &&
              weir_frame_append(&whole, after_delimiter(weir_frame_bytes(*frame)));
  weir_frame_unref(*frame);
  *frame = whole;
  return fits;
}

// Sets `key`, and gives a keyframe its sequence header. Leaves NULL if there is no picture.
static bool complete(weir_frame **frame, parameter_sets *parameters) {
  bool has_header = false;
  obu unit;
  for (reader in = reader_of(weir_frame_bytes(*frame)); in.left > 0 && read_obu(&in, &unit);) {
    has_header |= unit.type == OBU_SEQUENCE_HEADER;
    if (unit.type == OBU_SEQUENCE_HEADER) remember_sequence_header(parameters, &unit);
    if ((unit.type != OBU_FRAME && unit.type != OBU_FRAME_HEADER) || unit.payload.size == 0)
      continue;
    // AV1 §5.9.2: show_existing_frame, then a frame_type of 0.
    if (unit.payload.data[0] >> 5 != 0) return true;
    const weir_frame *kept = parameters->of_kind[SEQUENCE_SET];
    if (!has_header && !(kept && prepend(frame, kept))) return false;
    (*frame)->key = true;
    return true;
  }
  weir_frame_unref(*frame);
  *frame = NULL;
  return true;
}

static bool is_well_formed(weir_bytes bytes) {
  obu unit;
  for (reader in = reader_of(bytes); in.left > 0;) {
    if (!read_obu(&in, &unit)) return false;
  }
  return true;
}

static const char *import(parameter_sets *parameters, weir_bytes bytes, weir_frame **frame) {
  if (!is_well_formed(bytes)) return "not an AV1 temporal unit in the low-overhead form";
  bool copied = append_obus(frame, bytes);
  if (copied && complete(frame, parameters)) return NULL;
  weir_frame_unref(*frame);
  *frame = NULL;
  if (copied && !parameters->of_kind[SEQUENCE_SET])
    return "an AV1 keyframe came before any sequence header";
  return bytes.size + MAX_PARAMETER_SET_BYTES > WEIR_MAX_FRAME_BYTES
             ? "the frame has more than 8 MiB with its headers"
             : "out of memory";
}

static void enter_next_obu(packetizer *cursor) {
  reader in = reader_of(cursor->frame);
  read_bytes(&in, cursor->unit_end);
  obu unit;
  read_obu(&in, &unit);
  cursor->unit_start = cursor->at = cursor->unit_end;
  cursor->unit_end = cursor->frame.size - in.left;
}

// Chromium takes a packet that ends with a whole OBU for the end of a frame. So every packet but
// the last ends inside one: after the end of an OBU comes the start of the next. OBUs keep their
// size fields, which the format allows, so that the two are one piece of the frame.
static bool next_payload(packetizer *cursor, rtp_payload *out) {
  enum { MAX_PREFIX_BYTES = 3, MAX_BYTES = WEIR_MAX_PAYLOAD_BYTES - MAX_PREFIX_BYTES };
  bool first = cursor->at == 0;
  if (cursor->at == cursor->frame.size) return false;
  if (first) {
    cursor->unit_end = sizeof delimiter;
    enter_next_obu(cursor);
  }
  size_t start = cursor->at;
  *out = (rtp_payload){.prefix_size = MAX_PREFIX_BYTES};
  writer prefix = writer_of(out->prefix, sizeof out->prefix);
  write_u8(&prefix, first ? (cursor->key ? NEW_SEQUENCE : 0) : CONTINUES);

  bool two_elements = cursor->unit_end < cursor->frame.size && cursor->unit_end - start < MAX_BYTES;
  if (two_elements) {
    write_leb128(&prefix, cursor->unit_end - start);
    enter_next_obu(cursor);
    cursor->at = MIN_OF(cursor->unit_end, start + MAX_BYTES);
  } else {
    packetizer_take_share(cursor, out);
  }
  out->last = cursor->at == cursor->frame.size;
  if (!out->last && cursor->at == cursor->unit_end) cursor->at--;
  out->prefix[0] |=
      (uint8_t)((two_elements ? 2 : 1) << ELEMENT_COUNT_SHIFT | (out->last ? 0 : WILL_CONTINUE));
  out->prefix_size = (uint8_t)prefix.size;
  out->offset = (uint32_t)start;
  out->size = (uint16_t)(cursor->at - start);
  return true;
}

// An OBU is gathered at the end of the frame as it came. One that came without its size is moved up
// to make room for it, and any other stays where it is.
static bool end_obu(assembly *partial) {
  reader in = reader_of(weir_frame_bytes(partial->frame));
  read_bytes(&in, partial->unit_start);
  while (in.left > 0) {
    size_t start = partial->frame->size - in.left;
    obu unit;
    if (!read_obu(&in, &unit)) return false;
    if (!is_carried(&unit)) {
      partial->frame->size = start;
      return in.left == 0;
    }
    if (unit.header & OBU_HAS_SIZE) continue;
    uint8_t buffer[MAX_OBU_HEADER_BYTES];
    weir_bytes header = sized_header(&unit, buffer);
    size_t payload_at = partial->frame->size - unit.payload.size;
    if (!weir_frame_append(&partial->frame, bytes_of(buffer, start + header.size - payload_at)))
      return false;
    uint8_t *data = partial->frame->data;
    memmove(data + start + header.size, data + payload_at, unit.payload.size);
    memcpy(data + start, header.data, header.size);
  }
  return true;
}

static bool append(assembly *partial, weir_bytes payload) {
  reader in = reader_of(payload);
  unsigned flags = read_u8(&in);
  unsigned count = flags >> ELEMENT_COUNT_SHIFT & 3;  // or 0, if every element has a length
  if ((bool)(flags & CONTINUES) != partial->in_fragment) return false;
  if (!append_obus(&partial->frame, (weir_bytes){0})) return false;
  for (unsigned index = 1; in.left > 0; index++) {
    weir_bytes element = read_bytes(&in, index == count ? in.left : read_leb128(&in));
    if (!partial->in_fragment) partial->unit_start = partial->frame->size;
    if (in.failed || !weir_frame_append(&partial->frame, element)) return false;
    partial->in_fragment = in.left == 0 && flags & WILL_CONTINUE;
    if (!partial->in_fragment && !end_obu(partial)) return false;
  }
  return true;
}

static bool finish(assembly *partial, parameter_sets *parameters) {
  return !partial->in_fragment && complete(&partial->frame, parameters);
}

const payload_format av1_format = {.mime_type = "video/AV1",
                                   .clock_rate = 90000,
                                   .video = true,
                                   .import = import,
                                   .next_payload = next_payload,
                                   .append = append,
                                   .finish = finish,
                                   .read_picture_format = av1_read_format};
