// Joins fragments into messages (RFC 9260 §6.9, RFC 8260 §2.2.3). A fragment goes straight into its
// message's frame, unless an earlier one of the same message is missing.
#ifndef WEIR_SCTP_REASSEMBLY_H
#define WEIR_SCTP_REASSEMBLY_H

#include "sctp/inbox.h"
#include "sctp/window.h"

// Of messages that the peer has begun and not finished, which interleaving allows on every stream.
enum { MAX_UNFINISHED_BYTES = 16 * 1024 * 1024 };

// A DATA or I-DATA chunk.
typedef struct sctp_fragment {
  int64_t tsn;
  uint16_t stream;
  uint32_t number;  // of its message: the SSN or the MID
  uint32_t fsn;     // of I-DATA
  uint32_t protocol;
  bool begins, ends, unordered;
  weir_bytes payload;
} sctp_fragment;

typedef struct sctp_reassembly {
  bool interleaved;
  bool any_reset, any_forward_tsn;
  sctp_inbox inbox;
  sctp_window window;
  table begun;   // messages, by the fragment that each needs next
  table parked;  // fragments that came early, by their own place
  heap by_tsn;   // both of those, without interleaving
  int64_t cumulative_tsn;
  size_t parked_cost, begun_cost;
  size_t begun_filled;  // begun_cost, without the room in frames that is still empty
} sctp_reassembly;

void reassembly_init(sctp_reassembly *self, bool interleaved);
void reassembly_release(sctp_reassembly *self);

// For a TSN that has not come before. False without memory, and then the peer must send it again.
bool reassembly_add(sctp_reassembly *self, const sctp_fragment *fragment);
// Frees what can no longer be finished, now that nothing up to this TSN is still to come.
void reassembly_expire(sctp_reassembly *self, int64_t cumulative_tsn);
// The peer has abandoned what is missing of a stream's messages up to this one (RFC 3758 §3.6).
// False without memory.
bool reassembly_skip(sctp_reassembly *self, uint16_t id, bool unordered, uint32_t number);
// Starts the listed streams' numbers again, and queues the event. False without memory.
bool reassembly_reset(sctp_reassembly *self, weir_bytes streams);
// How much of the window it takes up, if unfinished messages fill `yield` of their memory.
size_t reassembly_used(const sctp_reassembly *self, double yield);

#endif
