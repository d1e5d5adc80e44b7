// The simulator's network: a core on each node, joined by seeded links, in virtual time.
#ifndef TEST_SUPPORT_NETWORK_H
#define TEST_SUPPORT_NETWORK_H

#include "runtime/core.h"
#include "support/link.h"

enum { IP_AND_UDP_BYTES = 28 };

typedef struct sim_packet {
  list link;
  weir_time arrives_at;
  bool on_uplink;
  weir_address from, to;
  size_t size;
  _Alignas(4) uint8_t data[WEIR_MAX_DATAGRAM];
} sim_packet;

typedef struct sim_node {
  weir_core *core;
  weir_address v4, v6;
  sim_link in;
  sim_link *uplink;  // if set, what it sends crosses this first; nodes may share one
  // As a NAT would, it shows its ports as this much higher, and takes packets only at those.
  uint16_t port_shift;
} sim_node;

// With a link of 10 ms.
sim_node *sim_add_node(const weir_callbacks *callbacks);
// Frees the nodes, whose connections and tracks must have gone.
void sim_end(void);
weir_time sim_now(void);
// Only while there are no nodes.
void sim_set_time(weir_time time);

// Moves to the next event, or to `limit` if that comes first.
void sim_step(weir_time limit);
void sim_run(weir_time duration);
#define RUN_UNTIL(condition, timeout)                                                  \
  for (weir_time run_limit = sim_now() + (timeout); !(condition); sim_step(run_limit)) \
  CHECK(sim_now() < run_limit && #condition)

// Sends a copy of a packet, past the link's filter.
void sim_inject(const sim_packet *packet, weir_time delay);

#endif
