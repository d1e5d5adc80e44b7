// Cuts a byte stream into packets.
#ifndef WEIR_BASE_FRAMER_H
#define WEIR_BASE_FRAMER_H

#include "base/cursor.h"

// Far above any packet that would also have fitted in a datagram.
enum { MAX_FRAMED_BYTES = 4096 };

enum { FRAMER_HEADER_BYTES = 4 };

typedef struct framer {
  // The size of the packet that begins so, or SIZE_MAX if none does. Without it, each packet
  // follows a 16-bit length (RFC 4571).
  size_t (*measure)(const uint8_t header[FRAMER_HEADER_BYTES]);
  bool broken;  // a packet was too large, or of no known kind: the stream is of no more use
  size_t filled;
  _Alignas(4) uint8_t buffer[MAX_FRAMED_BYTES];
} framer;

// Consumes input up to the end of the next packet and returns it, aligned, or returns NULL when the
// input runs out. The packet lasts until the next call.
uint8_t *framer_next(framer *f, reader *in, size_t *size);

#endif
