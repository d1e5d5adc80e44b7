// A connection with one transport on a simulated node, and a record of what it reported.
#ifndef TEST_SUPPORT_PEER_H
#define TEST_SUPPORT_PEER_H

#include "dtls/session.h"
#include "support/network.h"

typedef struct sim_peer {
  sim_node *node;
  weir_certificate *certificate;
  weir_connection *connection;
  weir_transport *transport;
  weir_ice_settings ice;  // may be changed until it gathers
  bool takes_anything;    // its frames and messages are not checked against what is simulated

  weir_candidate candidates[8];
  size_t candidate_count;
  bool gathered;
  unsigned server_error;
  weir_ice_state ice_state;
  unsigned ice_state_changes;
  weir_candidate local, remote;  // of the selected pair
  weir_dtls_status dtls;
  const char *warning;  // the last one's code
  bool told_of_memory;  // some warning or error has said that it ran out
  weir_estimate estimate;

  unsigned max_channels;
  bool sctp_closed, sctp_failed;
  struct sim_channel *accepted;  // the last that the other peer opened
  list channels;
  // Of what its SCTP has sent.
  uint32_t last_tsn;
  // Sees each of its SCTP packets before DTLS does, and returns how many copies to send.
  unsigned (*sctp_filter)(struct sim_peer *peer, weir_bytes packet);
  uint32_t flushed;  // the last ticket
  weir_flush_result flush_result;

  // From sim_peer_read_stats; of the last sender and receiver.
  weir_transport_stats stats;
  weir_pair_stats pair;
  weir_sender_stats sent;
  weir_receiver_stats received;
} sim_peer;

// They write to the record that is an object's `user`.
weir_callbacks sim_callbacks(void);
// On a new node if `node` is NULL.
sim_peer *sim_peer_create(sim_node *node);
// Or NULL, if the session is of no peer's first transport.
sim_peer *sim_peer_with(const dtls_session *session);
// `reason` may be NULL.
void sim_peer_note_error(sim_peer *peer, const char *reason);
// Says goodbye and frees the connection, but keeps the record.
void sim_peer_close(sim_peer *peer);
void sim_peer_read_stats(sim_peer *peer);

// The steps of signalling. Gathering again, under new credentials, is an ICE restart.
void sim_peer_gather(sim_peer *peer);
void sim_peer_learn_credentials(sim_peer *peer, const sim_peer *other, bool controlling);
void sim_peer_learn_candidates(sim_peer *peer, const sim_peer *other);
weir_dtls_settings sim_dtls_settings(const weir_certificate *remote, bool client);
// All of ICE's steps, with `a` controlling.
void sim_start_ice(sim_peer *a, sim_peer *b);
// Starts DTLS, with `b` as the client, and runs until both have connected.
void sim_secure(sim_peer *a, sim_peer *b);
void sim_connect(sim_peer *a, sim_peer *b);

// Closes and frees every peer, source and viewer, and ends the simulation.
void sim_finish(void);

#endif
