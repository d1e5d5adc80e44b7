// The simulator's network: a core on each node, joined by seeded links, in virtual time.
#ifndef TEST_SUPPORT_NETWORK_H
#define TEST_SUPPORT_NETWORK_H

#include "base/core.h"
#include "support/test.h"

enum { IP_AND_UDP_BYTES = 28 };

typedef struct sim_packet {
  list link;
  weir_time arrives_at;
  weir_address from, to;
  size_t size;
  _Alignas(4) uint8_t data[WEIR_MAX_DATAGRAM];
} sim_packet;

// The way into a node. It may be changed at any time.
typedef struct sim_link {
  weir_time delay;
  weir_time jitter;  // added at random, which reorders
  double loss;
  double bitrate;   // 0 for no limit
  weir_time queue;  // how long a packet may wait for that bitrate
  bool down;
  // Sees each packet first, may change it, and returns whether it goes on.
  bool (*filter)(sim_packet *packet);

  weir_time busy_until;
  uint64_t bytes, overflows;
  // How long packets queued, by the millisecond.
  uint32_t queue_histogram[1000];
} sim_link;

typedef struct sim_node {
  weir_core *core;
  weir_address v4, v6;
  sim_link in;
  // As a NAT would, it shows its ports as this much higher, and takes packets only at those.
  uint16_t port_shift;
} sim_node;

// With a link of 10 ms.
sim_node *sim_add_node(const weir_callbacks *callbacks);
// Frees the nodes, whose connections and tracks must have gone.
void sim_end(void);
weir_time sim_now(void);

// Moves to the next event, or to `limit` if that comes first.
void sim_step(weir_time limit);
void sim_run(weir_time duration);
#define RUN_UNTIL(condition, timeout)                                                  \
  for (weir_time run_limit = sim_now() + (timeout); !(condition); sim_step(run_limit)) \
  CHECK(sim_now() < run_limit && #condition)

// Sends a copy of a packet, past the link's filter.
void sim_inject(const sim_packet *packet, weir_time delay);
// Takes room for a packet, which leaves the queue at `busy_until`. False if the queue is full.
bool sim_link_enqueue(sim_link *link, size_t wire_size);
void sim_link_reset_counts(sim_link *link);
weir_time sim_link_queue_percentile(const sim_link *link, double share);

#endif
