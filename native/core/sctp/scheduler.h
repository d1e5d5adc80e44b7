// Chooses the stream that sends the next chunk: weighted fair queueing by bytes (RFC 8260 §3.6,
// RFC 8831 §6.4). Without interleaving, a message that has been begun is finished first.
#ifndef WEIR_SCTP_SCHEDULER_H
#define WEIR_SCTP_SCHEDULER_H

#include "sctp/stream.h"

// A receiver whose window is full of unfinished messages can never empty it. So a message of
// several chunks is begun only when there is room for all of it. Small and large messages wait in
// lanes of their own, so that neither kind holds up the other.
typedef struct scheduler_lane {
  heap waiting;
  size_t reserved, limit;
} scheduler_lane;

typedef struct scheduler {
  bool interleaved;
  heap ready;  // by virtual time
  int64_t virtual_time;
  sctp_stream *unfinished;  // without interleaving
  scheduler_lane lanes[2];
} scheduler;

void scheduler_init(scheduler *self, bool interleaved, uint32_t peer_window);
// The stream has a new message in `next`.
void scheduler_add(scheduler *self, sctp_stream *stream);
sctp_stream *scheduler_pick(scheduler *self);
// The stream that was picked has sent a chunk.
void scheduler_charge(scheduler *self, sctp_stream *stream, size_t bytes);
// It is done with its message.
void scheduler_remove(scheduler *self, sctp_stream *stream);

#endif
