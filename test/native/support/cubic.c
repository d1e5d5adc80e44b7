#include "support/cubic.h"

#include <math.h>
#include <stdlib.h>

#define BETA 0.7
#define C 0.4

enum { PACKET_BYTES = 1500, MAX_IN_FLIGHT = 8192 };

struct sim_cubic {
  timer timer;
  sim_link *link;
  // What the sender will hear of each packet in flight, and when.
  struct fate {
    weir_time sent_at, heard_at;
    bool lost;
  } fates[MAX_IN_FLIGHT];
  size_t first, end;
  double window, window_at_loss, reno_window;  // in packets
  weir_time cut_at;
};

static void hear(sim_cubic *flow, const struct fate *fate) {
  if (fate->lost) {
    if (fate->sent_at <= flow->cut_at) return;
    bool shrinking = flow->window < flow->window_at_loss;
    flow->window_at_loss = flow->window * (shrinking ? (1 + BETA) / 2 : 1);
    flow->window = flow->reno_window = MAX_OF(BETA * flow->window, 2);
    flow->cut_at = sim_now();
  } else if (flow->cut_at == 0) {
    flow->window++;
  } else if (fate->sent_at > flow->cut_at) {
    double past = seconds_of(sim_now() - flow->cut_at + fate->heard_at - fate->sent_at) -
                  cbrt(flow->window_at_loss * (1 - BETA) / C);
    double target = flow->window_at_loss + C * past * past * past;
    flow->reno_window += 3 * (1 - BETA) / (1 + BETA) / flow->window;
    flow->window += (CLAMP(target, flow->window, 1.5 * flow->window) - flow->window) / flow->window;
    flow->window = MAX_OF(flow->window, flow->reno_window);
  }
}

static void run(timer *fired) {
  sim_cubic *flow = OWNER(fired, sim_cubic, timer);
  sim_link *link = flow->link;
  while (flow->first < flow->end &&
         flow->fates[flow->first % MAX_IN_FLIGHT].heard_at <= sim_now()) {
    hear(flow, &flow->fates[flow->first++ % MAX_IN_FLIGHT]);
  }
  while ((double)(flow->end - flow->first) < MIN_OF(flow->window, MAX_IN_FLIGHT)) {
    bool lost = test_chance(link->loss) || !sim_link_enqueue(link, PACKET_BYTES);
    // A little noise, or the two flows would lock into one phase at the queue's tail.
    weir_time heard_at = MAX_OF(link->busy_until, sim_now()) + 2 * link->delay + test_random(1000);
    flow->fates[flow->end++ % MAX_IN_FLIGHT] = (struct fate){sim_now(), heard_at, lost};
  }
  timer_start(fired, flow->fates[flow->first % MAX_IN_FLIGHT].heard_at - sim_now());
}

sim_cubic *sim_cubic_start(sim_node *node) {
  sim_cubic *flow = calloc(1, sizeof *flow);
  CHECK(flow);
  flow->link = &node->in;
  flow->window = 10;
  timer_init(&flow->timer, node->core, run);
  timer_start(&flow->timer, 0);
  return flow;
}

void sim_cubic_stop(sim_cubic *flow) {
  timer_stop(&flow->timer);
  free(flow);
}
