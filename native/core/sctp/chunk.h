// The parts of an SCTP packet (RFC 9260 §3): chunks, and the parameters or causes inside them.
#ifndef WEIR_SCTP_CHUNK_H
#define WEIR_SCTP_CHUNK_H

#include "base/cursor.h"

enum { SCTP_COMMON_HEADER_BYTES = 12, CHUNK_HEADER_BYTES = 4 };

enum chunk_type {
  DATA = 0,
  INIT = 1,
  INIT_ACK = 2,
  SACK = 3,
  HEARTBEAT = 4,
  HEARTBEAT_ACK = 5,
  ABORT = 6,
  SHUTDOWN = 7,
  SHUTDOWN_ACK = 8,
  OPERATION_ERROR = 9,
  COOKIE_ECHO = 10,
  COOKIE_ACK = 11,
  SHUTDOWN_COMPLETE = 14,
  I_DATA = 64,          // RFC 8260
  RE_CONFIG = 130,      // RFC 6525
  FORWARD_TSN = 192,    // RFC 3758
  I_FORWARD_TSN = 194,  // RFC 8260
};

// Of DATA and I-DATA.
enum { DATA_END = 1, DATA_BEGIN = 2, DATA_UNORDERED = 4, DATA_SACK_IMMEDIATELY = 8 };
enum { DATA_HEADER_BYTES = 16, I_DATA_HEADER_BYTES = 20 };

// RFC 9260 §3.3.10.
enum error_cause {
  CAUSE_NONE = -1,
  CAUSE_INVALID_STREAM = 1,
  CAUSE_UNRECOGNIZED_CHUNK = 6,
  CAUSE_NO_USER_DATA = 9,
  CAUSE_USER_INITIATED_ABORT = 12,
  CAUSE_PROTOCOL_VIOLATION = 13,
};

// A parameter, or an error cause, which has the same form.
typedef struct parameter {
  uint16_t type;
  weir_bytes whole;  // without its padding
  reader body;
} parameter;

typedef struct chunk {
  uint8_t type, flags;
  weir_bytes whole;
  reader body;
} chunk;

// False at the end, and at one whose length is wrong, which is left unread.
static inline bool next_parameter(reader *in, parameter *out) {
  reader header = *in;
  out->type = read_u16(&header);
  size_t length = read_u16(&header);
  if (length < CHUNK_HEADER_BYTES || length > in->left) return false;
  out->whole = bytes_of(read_bytes(in, MIN_OF(padded_to_4(length), in->left)).data, length);
  out->body = reader_of(read_bytes(&header, length - CHUNK_HEADER_BYTES));
  return true;
}

static inline bool next_chunk(reader *in, chunk *out) {
  parameter found;
  if (!next_parameter(in, &found)) return false;
  *out = (chunk){(uint8_t)(found.type >> 8), (uint8_t)found.type, found.whole, found.body};
  return true;
}

static inline reader chunks_of(weir_bytes packet) {
  reader in = reader_of(packet);
  read_bytes(&in, SCTP_COMMON_HEADER_BYTES);
  return in;
}

// The two top bits of a type that is not known say what to do with it (RFC 9260 §3.2). For a
// parameter, pass the high byte of its type.
static inline bool unknown_is_skipped(unsigned type) {
  return type & 0x80;
}
static inline bool unknown_is_reported(unsigned type) {
  return type & 0x40;
}

// Both return the offset to pass to end_tlv.
static inline size_t begin_parameter(writer *out, unsigned type) {
  write_padding_to_4(out);
  size_t start = out->size;
  write_u32(out, type << 16);
  return start;
}

static inline size_t begin_chunk(writer *out, unsigned type, unsigned flags) {
  return begin_parameter(out, type << 8 | flags);
}

// The padding is left to whatever comes next, since no length counts the last of it.
static inline void end_tlv(writer *out, size_t start) {
  rewrite_u16(out, start + 2, out->size - start);
}

static inline void write_parameter(writer *out, unsigned type, weir_bytes value) {
  size_t start = begin_parameter(out, type);
  write_bytes(out, value);
  end_tlv(out, start);
}

// The value of a HEARTBEAT that asks only for an answer.
static inline weir_bytes empty_heartbeat(void) {
  static const uint8_t info[] = {0, 1, 0, 4};
  return bytes_of(info, sizeof info);
}

// No honest counter gets this far, and none may overflow.
#define MAX_UNWRAPPED (INT64_MAX / 2)

// TSNs are unwrapped from here, so that none is 0 or less.
static inline int64_t first_tsn(uint32_t initial_tsn) {
  return ((int64_t)1 << 32) + initial_tsn;
}

#endif
