#include "payload/h26x.h"

#include "bitstream/bits.h"
#include "bitstream/nal.h"
#include "weir_frames.h"

enum { FRAGMENT_START = 0x80, FRAGMENT_END = 0x40, START_CODE_BYTES = 4 };
// The two fields of an interlaced frame count as two.
enum { MAX_PICTURES_IN_FRAME = 2 };
// Bounds the work that a frame of nothing but parameter sets can cause.
enum { MAX_MERGED_SETS = 8 };

typedef struct contents {
  unsigned sets;  // bit 1 << kind
  bool picture, key_slice, recovery_point;
  bool whole;  // its first slice is the picture's first
  bool out_of_memory;
  size_t first_slices, picture_sets, useful_bytes;
} contents;

// Adds a start code and the unit.
static bool nal_append(weir_frame **frame, weir_bytes unit) {
  static const uint8_t start_code[] = {0, 0, 0, 1};
  return weir_frame_append(frame, bytes_of(start_code, sizeof start_code)) &&
         weir_frame_append(frame, unit);
}

static unsigned type_of(const h26x_syntax *syntax, uint8_t first) {
  return (unsigned)(first & syntax->type_mask) >> syntax->type_shift;
}

static uint8_t with_type(const h26x_syntax *syntax, uint8_t first, unsigned type) {
  return (uint8_t)((first & (uint8_t)~syntax->type_mask) |
                   (type << syntax->type_shift & syntax->type_mask));
}

static unit_role role_of(const h26x_syntax *syntax, weir_bytes unit) {
  return unit.size < syntax->header_bytes ? UNIT_USELESS
                                          : syntax->role_of(type_of(syntax, unit.data[0]));
}

static uint32_t picture_set_id(const h26x_syntax *syntax, weir_bytes unit) {
  bit_reader bits = bits_of_nal_unit(unit);
  read_bytes(&bits.in, syntax->header_bytes);
  return read_golomb(&bits, UINT8_MAX);
}

// Returns false without memory.
static bool forget_picture_set(const h26x_syntax *syntax, weir_frame **kept, uint32_t id) {
  weir_frame *others = NULL;
  weir_bytes unit;
  for (nal_reader units = nal_reader_annex_b(weir_frame_bytes(*kept)); nal_next(&units, &unit);) {
    if (picture_set_id(syntax, unit) != id && !nal_append(&others, unit)) {
      weir_frame_unref(others);
      return false;
    }
  }
  weir_frame_unref(*kept);
  *kept = others;
  return true;
}

// A frame's sets replace those of their kind. But a PPS without an SPS replaces only the one with
// its id, since a stream may use several and send them one by one.
static void remember(const h26x_syntax *syntax, parameter_sets *parameters, contents *found,
                     unit_role role, weir_bytes unit) {
  weir_frame **kept = &parameters->of_kind[role];
  if (role == UNIT_PICTURE_SET && !(found->sets >> SEQUENCE_SET & 1)) {
    if (*kept && found->picture_sets++ < MAX_MERGED_SETS)
      found->out_of_memory |= !forget_picture_set(syntax, kept, picture_set_id(syntax, unit));
  } else if (!(found->sets >> role & 1)) {
    weir_frame_unref(*kept);
    *kept = NULL;
  }
  found->sets |= 1U << role;
  if ((*kept ? (*kept)->size : 0) + unit.size <= MAX_PARAMETER_SET_BYTES)
    found->out_of_memory |= !nal_append(kept, unit);
}

static contents survey(const h26x_syntax *syntax, nal_reader units, parameter_sets *parameters) {
  contents found = {0};
  weir_bytes unit;
  while (nal_next(&units, &unit)) {
    unit_role role = role_of(syntax, unit);
    if (role != UNIT_USELESS) found.useful_bytes += START_CODE_BYTES + unit.size;
    if (role <= UNIT_PICTURE_SET) {
      remember(syntax, parameters, &found, role, unit);
    } else if (role == UNIT_SLICE || role == UNIT_KEY_SLICE) {
      bool first = unit.size > syntax->header_bytes && unit.data[syntax->header_bytes] & 0x80;
      if (!found.picture) found.whole = first;
      found.picture = true;
      found.first_slices += first;
      found.key_slice |= role == UNIT_KEY_SLICE;
    } else if (syntax->is_recovery_point && !found.picture) {
      found.recovery_point |= syntax->is_recovery_point(unit);
    }
  }
  if (found.sets && !found.picture) parameters->unsent = true;
  return found;
}

static bool is_key(const h26x_syntax *syntax, contents found, const parameter_sets *parameters) {
  for (size_t kind = 0; kind < PARAMETER_KINDS; kind++) {
    if (syntax->needed_sets >> kind & 1 && !parameters->of_kind[kind]) return false;
  }
  return found.key_slice || (found.recovery_point && found.whole);
}

static bool lacks_sets(const h26x_syntax *syntax, contents found,
                       const parameter_sets *parameters) {
  return found.sets != syntax->needed_sets &&
         (parameters->unsent || is_key(syntax, found, parameters));
}

static weir_frame *rebuild(const h26x_syntax *syntax, nal_reader units, contents found,
                           const parameter_sets *parameters) {
  weir_frame *frame = weir_frame_create(found.useful_bytes);
  if (!frame) return NULL;
  frame->size = 0;
  frame->key = is_key(syntax, found, parameters);
  bool add_sets = lacks_sets(syntax, found, parameters);
  bool fits = true;
  for (size_t kind = 0; add_sets && fits && kind < PARAMETER_KINDS; kind++) {
    if (parameters->of_kind[kind])
      fits = weir_frame_append(&frame, weir_frame_bytes(parameters->of_kind[kind]));
  }
  weir_bytes unit;
  while (fits && nal_next(&units, &unit)) {
    unit_role role = role_of(syntax, unit);
    if (role == UNIT_USELESS || (add_sets && role <= UNIT_PICTURE_SET)) continue;
    fits = nal_append(&frame, unit);
    frame->last_unit_size = (uint32_t)unit.size;
  }
  if (fits) return frame;
  weir_frame_unref(frame);
  return NULL;
}

const char *h26x_import(const h26x_syntax *syntax, parameter_sets *parameters, weir_bytes bytes,
                        weir_frame **frame) {
  nal_reader units;
  if (!nal_reader_detect(&units, bytes, &parameters->annex_b)) {
    return "not H.264 or H.265 in Annex B or length-prefixed form; a FrameSplitter cuts a raw "
           "stream into frames";
  }
  contents found = survey(syntax, units, parameters);
  if (found.out_of_memory) return "out of memory";
  if (!found.picture) return NULL;
  if (found.key_slice && !is_key(syntax, found, parameters)) {
    return "a keyframe came before any SPS and PPS; write them first or give parameterSets";
  }
  *frame = rebuild(syntax, units, found, parameters);
  bool too_large =
      found.useful_bytes + (size_t)PARAMETER_KINDS * MAX_PARAMETER_SET_BYTES > WEIR_MAX_FRAME_BYTES;
  if (!*frame)
    return too_large ? "the frame has more than 8 MiB with its start codes and parameter sets"
                     : "out of memory";
  parameters->unsent = false;
  parameters->saw_recovery_point |= (*frame)->key && !found.key_slice;
  parameters->saw_miscut_frame |= !found.whole || found.first_slices > MAX_PICTURES_IN_FRAME;
  return NULL;
}

bool h26x_read_units(reader *in, size_t count, weir_frame **annex_b) {
  for (; count > 0; count--) {
    weir_bytes unit = read_bytes(in, read_u16(in));
    if (in->failed || (unit.size > 0 && !nal_append(annex_b, unit))) return false;
  }
  return !in->failed;
}

const char *h26x_read_parameters(const h26x_syntax *syntax, parameter_sets *parameters,
                                 weir_bytes bytes) {
  weir_frame *converted = NULL;
  reader record = reader_of(bytes);
  bool is_record = read_u8(&record) == 1;  // its version, where either framing starts with a zero
  if (is_record && syntax->read_record(&record, &converted) && converted)
    bytes = weir_frame_bytes(converted);
  nal_reader units;
  bool annex_b = false;  // which says nothing of the frames
  contents found = {0};
  if (nal_reader_detect(&units, bytes, &annex_b)) found = survey(syntax, units, parameters);
  weir_frame_unref(converted);
  if (found.out_of_memory) return "out of memory";
  return found.sets == syntax->needed_sets ? NULL
                                           : "parameterSets lacks the SPS, the PPS or H.265's VPS";
}

// Whether anything but zeros follows the next start code.
static bool has_more_units(const packetizer *cursor) {
  size_t ones = 0;
  for (size_t at = cursor->unit_end; at < cursor->frame.size; at++) {
    if (cursor->frame.data[at] != 0 && ++ones == 2) return true;
  }
  return false;
}

static void begin_fragment(const h26x_syntax *syntax, const packetizer *cursor, rtp_payload *out) {
  const uint8_t *header = cursor->frame.data + cursor->unit_start - syntax->header_bytes;
  memcpy(out->prefix, header, syntax->header_bytes);
  out->prefix[0] = with_type(syntax, header[0], syntax->fragment_type);
  out->prefix[syntax->header_bytes] =
      (uint8_t)(type_of(syntax, header[0]) |
                (cursor->at == cursor->unit_start ? FRAGMENT_START : 0));
  out->prefix_size = (uint8_t)(syntax->header_bytes + 1);
}

// Most frames are one slice, which each of their senders would otherwise search to its end.
static bool find_next_unit(const packetizer *cursor, weir_bytes *unit) {
  weir_bytes rest = bytes_of(cursor->frame.data + cursor->at, cursor->frame.size - cursor->at);
  if (cursor->last_unit_size > 0 && rest.size == START_CODE_BYTES + cursor->last_unit_size) {
    *unit = bytes_of(rest.data + START_CODE_BYTES, cursor->last_unit_size);
    return true;
  }
  nal_reader units = nal_reader_annex_b(rest);
  return nal_next(&units, unit);
}

bool h26x_next_payload(const h26x_syntax *syntax, packetizer *cursor, rtp_payload *out) {
  bool fragment = true;
  if (cursor->at == cursor->unit_end) {
    const uint8_t *data = cursor->frame.data;
    weir_bytes unit;
    if (!find_next_unit(cursor, &unit)) return false;
    fragment = unit.size > WEIR_MAX_PAYLOAD_BYTES;
    cursor->unit_end = (size_t)(unit.data - data) + unit.size;
    // Fragments carry the unit's header in their own.
    cursor->unit_start = cursor->at =
        (size_t)(unit.data - data) + (fragment ? syntax->header_bytes : 0);
  }
  *out = (rtp_payload){0};
  if (fragment) begin_fragment(syntax, cursor, out);
  packetizer_take_share(cursor, out);
  if (cursor->at < cursor->unit_end) return true;
  if (fragment) out->prefix[syntax->header_bytes] |= FRAGMENT_END;
  out->last = !has_more_units(cursor);
  return true;
}

static bool append_fragment(const h26x_syntax *syntax, assembly *partial, weir_bytes header,
                            reader *in) {
  uint8_t flags = read_u8(in);
  bool start = flags & FRAGMENT_START;
  if (in->failed || start == partial->in_fragment) return false;
  uint8_t unit_header[] = {with_type(syntax, header.data[0], flags), header.data[header.size - 1]};
  if (start && !nal_append(&partial->frame, bytes_of(unit_header, header.size))) return false;
  partial->in_fragment = !(flags & FRAGMENT_END);
  return weir_frame_append(&partial->frame, read_rest(in));
}

bool h26x_append(const h26x_syntax *syntax, assembly *partial, weir_bytes payload) {
  reader in = reader_of(payload);
  weir_bytes header = read_bytes(&in, syntax->header_bytes);
  if (header.size == 0) return false;
  unsigned type = type_of(syntax, header.data[0]);
  if (type == syntax->fragment_type) return append_fragment(syntax, partial, header, &in);
  if (partial->in_fragment || type > syntax->aggregate_type) return false;
  if (type < syntax->aggregate_type) return nal_append(&partial->frame, payload);
  while (in.left > 0) {
    if (!h26x_read_units(&in, 1, &partial->frame)) return false;
  }
  return true;
}

bool h26x_finish(const h26x_syntax *syntax, assembly *partial, parameter_sets *parameters) {
  if (partial->in_fragment) return false;
  weir_frame *frame = partial->frame;
  nal_reader units = nal_reader_annex_b(weir_frame_bytes(frame));
  contents found = survey(syntax, units, parameters);
  frame->key = is_key(syntax, found, parameters);
  if (found.key_slice && !(found.whole && frame->key)) return false;
  if (!found.picture || lacks_sets(syntax, found, parameters)) {
    partial->frame = found.picture ? rebuild(syntax, units, found, parameters) : NULL;
    weir_frame_unref(frame);
  }
  if (found.picture) parameters->unsent = false;
  return partial->frame || !found.picture;
}
