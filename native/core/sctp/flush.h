// Counts the reliable messages that the peer has not acknowledged, to tell when all that were sent
// before a given moment have been.
#ifndef WEIR_SCTP_FLUSH_H
#define WEIR_SCTP_FLUSH_H

#include "base/ring.h"
#include "runtime/core.h"

// The messages that were sent between two flushes.
typedef struct flush_epoch {
  size_t unacknowledged;
  bool lost;  // one of them is not going to arrive
  uint32_t ticket;
} flush_epoch;

typedef struct flushes {
  const weir_core *core;
  void *user;    // the connection's
  ring waiting;  // epochs that a flush has ended
  flush_epoch current;
  size_t unacknowledged_bytes;
  bool ended;  // what is unacknowledged then stays so
} flushes;

void flushes_init(flushes *self, const weir_core *core, void *user);
// Counts the message, and notes its epoch in it.
void flushes_note_sent(flushes *self, weir_frame *message);
void flushes_note_done(flushes *self, const weir_frame *message, bool delivered);
// Calls on_flushed, now or later.
void flushes_add(flushes *self, uint32_t ticket);
// What has not been acknowledged never will be.
void flushes_end(flushes *self);

#endif
