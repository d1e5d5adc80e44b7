// A bulk TCP transfer under CUBIC (RFC 9438), which shares a simulated link and is seen only by the
// room that it takes there.
#ifndef TEST_SUPPORT_CUBIC_H
#define TEST_SUPPORT_CUBIC_H

#include "support/network.h"

typedef struct sim_cubic sim_cubic;

// Into `node`, with a round trip of twice that link's delay.
sim_cubic *sim_cubic_start(sim_node *node);
void sim_cubic_stop(sim_cubic *flow);

#endif
