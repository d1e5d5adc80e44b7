// Notices a path that carries small packets and swallows large ones (RFC 8899 §4.3).
#ifndef WEIR_SCTP_BLACK_HOLE_H
#define WEIR_SCTP_BLACK_HOLE_H

#include "weir_types.h"

typedef struct black_hole {
  weir_time heard_at;  // when the peer last answered something of ours
  // Round trips in a row in which packets of `size` or more were lost, and none arrived.
  unsigned strikes;
  size_t size;
  weir_time first_struck_at, struck_at;
  bool found;  // it stays so
} black_hole;

void black_hole_note_acked(black_hole *self, size_t packet_bytes);
void black_hole_note_lost(black_hole *self, size_t packet_bytes, weir_time sent_at, weir_time now);

#endif
