// The receive window. It is a bound on memory: on what SCTP holds and what the reader has been
// handed and not finished with, together. The peer is told what that leaves room for.
#ifndef WEIR_SCTP_WINDOW_H
#define WEIR_SCTP_WINDOW_H

#include "weir.h"

enum {
  FIRST_WINDOW_BYTES = WEIR_RECEIVE_CREDIT + WEIR_MAX_MESSAGE_BYTES,
  MAX_WINDOW_BYTES = 4 * 1024 * 1024,
  // What a sender counts against the peer's window for each message, beside its bytes.
  MESSAGE_OVERHEAD_BYTES = 256,
};

typedef struct sctp_window {
  size_t size;
  double yield;  // the share of its memory that a message of late has filled
  size_t taken;  // by the reader, since:
  weir_time period_start;
} sctp_window;

static inline sctp_window sctp_window_of(void) {
  return (sctp_window){.size = FIRST_WINDOW_BYTES, .yield = 1};
}

// A whole message of `size` bytes takes `cost` of memory.
void sctp_window_note_message(sctp_window *window, size_t size, size_t cost);
// Grows it for a reader that keeps up with a long, fast path.
void sctp_window_note_taken(sctp_window *window, size_t cost, weir_time now, weir_time rtt);
// How many bytes the peer may send, when `used` of the memory is taken.
uint32_t sctp_window_advertise(const sctp_window *window, size_t used);

#endif
