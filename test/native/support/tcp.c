#include "support/tcp.h"

#include <math.h>
#include <stdlib.h>

#define CUBIC_BETA 0.7
#define CUBIC_C 0.4
#define MEAN_PAUSE (10 * WEIR_SECOND)

enum { PACKET_BYTES = 1500, MAX_IN_FLIGHT = 8192, INITIAL_WINDOW = 10 };

struct sim_tcp {
  timer timer;
  sim_link *link;
  sim_tcp_kind kind;
  // What the sender will hear of each packet in flight, and when.
  struct fate {
    weir_time sent_at, heard_at;
    bool lost;
  } fates[MAX_IN_FLIGHT];
  size_t first, end;
  double window, window_at_loss, reno_window;  // in packets
  weir_time cut_at;
  uint64_t unsent_packets, acked_bytes;
};

static void grow_cubic(sim_tcp *flow, weir_time rtt) {
  double past = seconds_of(sim_now() - flow->cut_at + rtt) -
                cbrt(flow->window_at_loss * (1 - CUBIC_BETA) / CUBIC_C);
  double target = flow->window_at_loss + CUBIC_C * past * past * past;
  flow->reno_window += 3 * (1 - CUBIC_BETA) / (1 + CUBIC_BETA) / flow->window;
  flow->window += (CLAMP(target, flow->window, 1.5 * flow->window) - flow->window) / flow->window;
  flow->window = MAX_OF(flow->window, flow->reno_window);
}

static void hear(sim_tcp *flow, const struct fate *fate) {
  flow->unsent_packets += fate->lost;
  flow->acked_bytes += fate->lost ? 0 : PACKET_BYTES;
  if (fate->sent_at <= flow->cut_at) return;
  if (fate->lost) {
    bool shrinking = flow->window < flow->window_at_loss;
    double beta = flow->kind == SIM_CUBIC ? CUBIC_BETA : 0.5;
    flow->window_at_loss = flow->window * (shrinking ? (1 + CUBIC_BETA) / 2 : 1);
    flow->window = flow->reno_window = MAX_OF(beta * flow->window, 2);
    flow->cut_at = sim_now();
  } else if (flow->cut_at == 0) {
    flow->window++;
  } else if (flow->kind == SIM_CUBIC) {
    grow_cubic(flow, fate->heard_at - fate->sent_at);
  } else {
    flow->window += 1 / flow->window;
  }
}

static void open_for_a_file(sim_tcp *flow, bool after_pause) {
  flow->window = INITIAL_WINDOW;
  flow->cut_at = 0;
  flow->unsent_packets = (30000 + test_random(20000)) / PACKET_BYTES;
  double pause = after_pause ? -log((1 + test_random(1000)) / 1000.0) * MEAN_PAUSE : 0;
  timer_start(&flow->timer, (weir_time)pause);
}

static void run(timer *fired) {
  sim_tcp *flow = OWNER(fired, sim_tcp, timer);
  sim_link *link = flow->link;
  while (flow->first < flow->end &&
         flow->fates[flow->first % MAX_IN_FLIGHT].heard_at <= sim_now()) {
    hear(flow, &flow->fates[flow->first++ % MAX_IN_FLIGHT]);
  }
  for (; flow->unsent_packets > 0 &&
         (double)(flow->end - flow->first) < MIN_OF(flow->window, MAX_IN_FLIGHT);
       flow->unsent_packets--) {
    weir_time arrival = sim_link_carry(link, sim_now(), PACKET_BYTES);
    bool lost = arrival == WEIR_NEVER;
    if (lost) arrival = MAX_OF(link->busy_until, sim_now()) + link->delay;
    // A little noise, or two flows would lock into one phase at the queue's tail.
    weir_time heard_at = arrival + link->delay + test_random(1000);
    flow->fates[flow->end++ % MAX_IN_FLIGHT] = (struct fate){sim_now(), heard_at, lost};
  }
  if (flow->first == flow->end) {
    open_for_a_file(flow, true);
  } else {
    timer_start(fired, flow->fates[flow->first % MAX_IN_FLIGHT].heard_at - sim_now());
  }
}

sim_tcp *sim_tcp_start_browsing(sim_node *node, sim_tcp_kind kind, bool begins_idle) {
  sim_tcp *flow = calloc(1, sizeof *flow);
  CHECK(flow);
  flow->link = &node->in;
  flow->kind = kind;
  timer_init(&flow->timer, node->core, run);
  open_for_a_file(flow, begins_idle);
  return flow;
}

sim_tcp *sim_tcp_start(sim_node *node, sim_tcp_kind kind) {
  sim_tcp *flow = sim_tcp_start_browsing(node, kind, false);
  flow->unsent_packets = INT64_MAX;
  return flow;
}

uint64_t sim_tcp_bytes(const sim_tcp *flow) {
  return flow->acked_bytes;
}

void sim_tcp_stop(sim_tcp *flow) {
  timer_stop(&flow->timer);
  free(flow);
}
