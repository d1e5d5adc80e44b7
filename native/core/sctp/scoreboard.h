// The chunks that have been sent and are not yet under the peer's cumulative TSN, with what is
// known of each. Their bytes stay in their messages' frames.
#ifndef WEIR_SCTP_SCOREBOARD_H
#define WEIR_SCTP_SCOREBOARD_H

#include "base/ring.h"
#include "congestion/delivery.h"
#include "sctp/stream.h"

// Fewer than half the range of a stream sequence number.
enum { MAX_OUTSTANDING_CHUNKS = 16384 };

typedef enum chunk_state {
  CHUNK_SKIPPED,  // it is not going to be sent, and the peer does not have it
  CHUNK_IN_FLIGHT,
  CHUNK_LOST,
  CHUNK_ACKED,
} chunk_state;

typedef struct sent_chunk {
  sent_message *message;
  uint32_t offset, fsn;
  uint16_t size;
  chunk_state state;
  int64_t tsn;
  int64_t acked_through;  // once acked: so are all from here to there

  // Of its latest transmission:
  uint32_t transmissions;
  uint16_t wire_bytes;    // with its share of the packet's headers
  uint16_t packet_bytes;  // of the whole SCTP packet
  bool sack_immediately;
  int64_t order;
  int64_t older, newer;  // the TSNs of its neighbours in flight, or 0
  delivery_mark mark;
} sent_chunk;

typedef struct scoreboard {
  ring chunks;             // by TSN
  int64_t oldest, newest;  // in flight, by when they were sent; or 0
  int64_t last_order;
  size_t lost_count, acked_count;
  int64_t lost_from;    // none is lost below this
  size_t window_bytes;  // what those in flight or lost take of the peer's window
  // The association has no more use for a message: it was delivered, or else abandoned.
  void (*on_done)(void *user, const sctp_message *message, bool delivered);
  void *user;
} scoreboard;

void scoreboard_start(scoreboard *board, uint32_t initial_tsn);
// Without calling on_done.
void scoreboard_release(scoreboard *board);

// Gives the next TSN to a chunk, which starts as skipped. NULL when full or without memory.
sent_chunk *scoreboard_add(scoreboard *board, sent_message *message, uint32_t offset, size_t size);
// CHUNK_IN_FLIGHT also makes it the newest in flight.
void scoreboard_set_state(scoreboard *board, sent_chunk *sent, chunk_state state);
// The peer's cumulative TSN has passed the first chunk.
void scoreboard_remove_first(scoreboard *board);
void scoreboard_unref_message(scoreboard *board, sent_message *message);
sent_chunk *scoreboard_first_lost(scoreboard *board);
// The first from `tsn` to `last` that is not acked. The caller is going to ack them all, so that a
// range which the peer reports again and again is not walked again.
sent_chunk *scoreboard_next_to_ack(scoreboard *board, int64_t tsn, int64_t last);

// NULL for a TSN that it does not have, such as 0.
static inline sent_chunk *scoreboard_at(const scoreboard *board, int64_t tsn) {
  return ring_has(&board->chunks, tsn) ? ring_at(&board->chunks, tsn) : NULL;
}

static inline int64_t scoreboard_cumulative(const scoreboard *board) {
  return board->chunks.first - 1;
}

static inline bool scoreboard_is_empty(const scoreboard *board) {
  return ring_count(&board->chunks) == 0;
}

#endif
