// Follows what becomes of the chunks that were sent: reads SACKs (RFC 9260 §6.2.1), finds losses by
// RACK, tail-loss probes and timeouts (RFC 8985), and tells the congestion controller.
#ifndef WEIR_SCTP_RECOVERY_H
#define WEIR_SCTP_RECOVERY_H

#include "congestion/bbr.h"
#include "sctp/black_hole.h"
#include "sctp/forward_tsn.h"
#include "sctp/rack.h"

// DTLS, UDP and IPv4 around SCTP's own header.
enum {
  PACKET_OVERHEAD_BYTES = SCTP_COMMON_HEADER_BYTES + MAX_PACKET_BYTES - MAX_DTLS_PAYLOAD_BYTES + 28
};

typedef struct recovery {
  const weir_core *core;
  bool may_abandon;  // the peer knows FORWARD TSN
  scoreboard board;
  rack rack;
  bbr congestion;
  forward_tsn forward;
  black_hole black_hole;

  uint32_t peer_window;
  int64_t reported_through;  // the peer may have left TSNs beyond this out of its last SACK
  weir_time loss_at;         // when the oldest chunk in flight will count as lost
  weir_time active_at;       // of the last transmission or progress
  unsigned timeouts;         // in a row; the first only sends a probe
  weir_time troubled_at;     // of the last loss or timeout
  weir_time probed_at, reneged_at;
  bool hurried;         // somebody waits for what is in flight to be acknowledged
  bool window_blocked;  // the sender has a chunk for which the peer has no room
} recovery;

// What the sender is to do about a timeout.
typedef enum recovery_action {
  RECOVERY_NOTHING,
  RECOVERY_PROBE_TAIL,    // send one chunk, whatever the congestion window says
  RECOVERY_PROBE_WINDOW,  // the same, whatever the peer's window says
  RECOVERY_PROBE_PATH,    // all in flight is lost; see whether a small packet gets through
} recovery_action;

void recovery_start(recovery *self, uint32_t initial_tsn, uint32_t peer_window, weir_time rtt);
void recovery_on_sent(recovery *self, sent_chunk *sent, size_t wire_bytes);
// The packet that holds every chunk sent since `after_order` is complete.
void recovery_on_packet(recovery *self, int64_t after_order, size_t packet_bytes);
void recovery_take_sack(recovery *self, reader body);
// The one in a SHUTDOWN.
void recovery_take_cumulative(recovery *self, uint32_t tsn);

recovery_action recovery_run_timers(recovery *self);
weir_time recovery_deadline(const recovery *self);
// The chunk to send again next. Those that have run out of time or tries are abandoned instead.
sent_chunk *recovery_next_lost(recovery *self);
// Makes the newest chunk in flight that one, to serve as a tail-loss probe, if it may be resent.
void recovery_resend_tail(recovery *self);
// Whether the last chunk before a pause should ask the peer not to hold back its SACK (RFC 7053).
bool recovery_wants_prompt_sack(const recovery *self);

static inline weir_time expiry_of(const sctp_message *message) {
  return message->reliability == WEIR_LIMITED_LIFETIME
             ? message->queued_at + (weir_time)message->limit * WEIR_MS
             : WEIR_NEVER;
}

#endif
