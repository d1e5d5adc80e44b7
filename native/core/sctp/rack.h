// The round-trip time (RFC 9260 §6.3.1), and from it when a chunk counts as lost: a while after one
// that was sent later has been acknowledged (RACK, RFC 8985).
#ifndef WEIR_SCTP_RACK_H
#define WEIR_SCTP_RACK_H

#include "sctp/scoreboard.h"

typedef struct rack {
  weir_time smoothed_rtt, rtt_variation;
  bool measured;  // until then the two above are a guess
  // Of the latest to be sent among the chunks that have been acknowledged:
  int64_t order;
  weir_time rtt;
  // How much longer than usual it waits for chunks that were overtaken.
  unsigned widenings;
  weir_time widened_at;
} rack;

rack rack_of(weir_time rtt);
void rack_note_rtt(rack *self, weir_time rtt);
void rack_note_acked(rack *self, const sent_chunk *sent, weir_time now, weir_time min_rtt);
// A chunk that it took for lost had only been overtaken.
void rack_note_mistake(rack *self, weir_time now);
// For a chunk in flight. WEIR_NEVER if nothing that was sent after it has been acknowledged.
weir_time rack_lost_at(const rack *self, const sent_chunk *sent, weir_time now, weir_time min_rtt);

// How long an answer may take before the tail of a flight is probed.
weir_time rack_probe_timeout(const rack *self);
// The retransmission timeout, after it has expired `backoff` times in a row.
weir_time rack_timeout(const rack *self, unsigned backoff);

#endif
