// What each end says of itself in INIT or INIT ACK (RFC 9260 §3.3.2), or in SDP with SNAP.
#ifndef WEIR_SCTP_INIT_H
#define WEIR_SCTP_INIT_H

#include "sctp/chunk.h"

enum sctp_extension {
  SCTP_PARTIAL_RELIABILITY = 1,  // RFC 3758
  SCTP_STREAM_RESET = 2,         // RFC 6525
  SCTP_INTERLEAVING = 4,         // RFC 8260
  SCTP_INTERLEAVED_FORWARD = 8,  // its I-FORWARD-TSN
  SCTP_ZERO_CHECKSUM = 16,       // RFC 9653
};

enum { STATE_COOKIE = 7, UNRECOGNIZED_PARAMETER = 8 };

typedef struct sctp_init {
  uint32_t tag, window, tsn;
  uint16_t outbound_streams, inbound_streams;
  unsigned extensions;
  bool like_aiortc;  // it is aiortc or werift, to judge by its window and its list of extensions
} sctp_init;

// The rest of what such a chunk holds. Both point into it, and may be empty.
typedef struct sctp_init_extras {
  weir_bytes cookie;
  weir_bytes unrecognized[4];  // parameters whose sender asks to be told
  size_t unrecognized_count;
} sctp_init_extras;

// Ours, with a new tag and TSN.
sctp_init sctp_init_create(void);
// The body of the chunk.
void sctp_init_write(writer *out, const sctp_init *init);
bool sctp_init_read(reader body, sctp_init *init, sctp_init_extras *extras);
// A whole INIT chunk, with nothing after it.
void sctp_init_write_chunk(writer *out, const sctp_init *init);
bool sctp_init_read_chunk(weir_bytes bytes, sctp_init *init);

#endif
