// Traffic that shares a simulated link, and is seen only by the room that it takes there.
#ifndef TEST_SUPPORT_TCP_H
#define TEST_SUPPORT_TCP_H

#include "support/network.h"

typedef enum sim_tcp_kind {
  SIM_CUBIC,  // RFC 9438
  SIM_RENO,   // RFC 5681
} sim_tcp_kind;

typedef struct sim_tcp sim_tcp;

// An endless transfer into `node`, with a round trip of twice that link's delay.
sim_tcp *sim_tcp_start(sim_node *node, sim_tcp_kind kind);
// Files of 30 to 50 KB, each on a new connection, with pauses of 10 s on average (RFC 8868 §5.1).
sim_tcp *sim_tcp_start_browsing(sim_node *node, sim_tcp_kind kind, bool begins_idle);
// What has been acknowledged.
uint64_t sim_tcp_bytes(const sim_tcp *flow);
void sim_tcp_stop(sim_tcp *flow);

#endif
