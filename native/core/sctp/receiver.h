// The receiving half of an association: which chunks it takes, and when it says so (RFC 9260 §6.2).
#ifndef WEIR_SCTP_RECEIVER_H
#define WEIR_SCTP_RECEIVER_H

#include "sctp/packet.h"
#include "sctp/reassembly.h"
#include "sctp/tsn_map.h"

enum { MAX_DUPLICATES_REPORTED = 4 };

typedef struct sctp_receiver {
  const weir_core *core;
  const int64_t *credit;  // what the reader has left of WEIR_RECEIVE_CREDIT
  uint16_t stream_count;
  tsn_map tsns;
  sctp_reassembly reassembly;

  uint32_t duplicates[MAX_DUPLICATES_REPORTED];
  size_t duplicate_count;
  bool packet_had_data;
  bool skip_failed;  // in this packet, whose later FORWARD TSNs build on that one
  unsigned unacknowledged_packets;
  unsigned packets_to_ack_at_once;
  bool sack_is_due;
  weir_time sack_deadline;  // of one that is being held back, or WEIR_NEVER
  uint32_t advertised;
  // How fast packets come.
  weir_time period_start;
  unsigned period_packets, last_period_packets;
} sctp_receiver;

void sctp_receiver_init(sctp_receiver *self, const weir_core *core, const int64_t *credit);
void sctp_receiver_start(sctp_receiver *self, uint32_t initial_tsn, uint16_t stream_count,
                         bool interleaved);
void sctp_receiver_release(sctp_receiver *self);

// Both return CAUSE_NONE, or why the association must be aborted.
int sctp_receiver_take_data(sctp_receiver *self, chunk data, sctp_bundler *replies);
int sctp_receiver_take_forward_tsn(sctp_receiver *self, chunk forward);
// After a packet's last chunk. Adds a SACK if that cannot wait for the end of the batch.
void sctp_receiver_end_packet(sctp_receiver *self, sctp_bundler *replies);
// Adds a SACK if one is due, or if there is any news and a packet is going out anyway.
void sctp_receiver_acknowledge(sctp_receiver *self, sctp_bundler *out, bool going_anyway);
bool sctp_receiver_has_room(const sctp_receiver *self);

#endif
