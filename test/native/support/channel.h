// A simulated peer's data channel. Its messages are numbered, and checked as they arrive.
#ifndef TEST_SUPPORT_CHANNEL_H
#define TEST_SUPPORT_CHANNEL_H

#include "sctp/init.h"
#include "support/peer.h"

typedef struct sim_channel {
  list link;
  sim_peer *peer;
  weir_channel *handle;
  weir_channel_settings settings;
  char label[16];
  bool open, closing, closed, failed, discarded;
  uint32_t sent, received, next_expected, out_of_order;
  size_t buffered_bytes, received_bytes;
  void (*on_message)(struct sim_channel *channel, uint32_t number, size_t size);
  size_t credit_used;  // which a test gives back when it likes
} sim_channel;

// What both ends put in their INIT, where it is not as usual.
typedef struct sim_sctp {
  unsigned without;  // extensions
  uint32_t tsn;
  bool snap;
} sim_sctp;

void sim_add_channel_callbacks(weir_callbacks *callbacks);
void sim_peer_start_sctp(sim_peer *peer);
void sim_offer_sctp(sim_peer *a, sim_peer *b, sim_sctp how);
// Both run until the association has connected.
void sim_start_sctp(sim_peer *a, sim_peer *b);
void sim_start_sctp_with(sim_peer *a, sim_peer *b, sim_sctp how);
sim_channel *sim_channel_open(sim_peer *peer, weir_channel_settings settings);
// At least four bytes.
void sim_channel_send(sim_channel *channel, size_t size);
void sim_channel_return_credit(sim_channel *channel);
// Sends any chunks, in a packet that the other end takes for the peer's own.
void sim_forge_sctp(sim_peer *from, weir_bytes chunks);

#endif
