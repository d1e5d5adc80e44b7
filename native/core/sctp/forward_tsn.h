// Tells the peer to stop waiting for abandoned messages (RFC 3758 §3.5, RFC 8260 §2.3).
//
// The RFC's sender skips only as far as the next chunk that arrived, which is one loss for each
// round trip. More losses than that would fill the window and stall every channel. So this writes a
// chunk for each run of abandoned TSNs: the same chunks, without the waits between them.
#ifndef WEIR_SCTP_FORWARD_TSN_H
#define WEIR_SCTP_FORWARD_TSN_H

#include "sctp/packet.h"
#include "sctp/scoreboard.h"

typedef struct forward_tsn {
  int64_t settled;  // every chunk up to this is acknowledged or abandoned
  int64_t point;    // the last of those that is abandoned
  int64_t written;  // how far the last packet went
  weir_time written_at;
  bool due;
  bool in_doubt;  // the last SACK left out chunks that an earlier one had, so none is skipped over
} forward_tsn;

// After a SACK, which may show that the last packet was lost or did not hold everything.
void forward_tsn_note_sack(forward_tsn *self, const scoreboard *board, weir_time now,
                           weir_time timeout);
// Adds chunks if there is news, or `due` is set. Returns whether it did.
bool forward_tsn_send(forward_tsn *self, const scoreboard *board, bool interleaved, weir_time now,
                      sctp_bundler *bundler);

#endif
