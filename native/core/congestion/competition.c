#include "congestion/competition.h"

#include "base/util.h"

// Under half, so that two flows of ours leave room for the queue to empty once TCP has gone.
#define SHARE 0.47
// The formulas give less than real TCP gets, and we pause for drains besides.
#define TCP_MULTIPLE 2.1
#define MAX_GROWTH 0.25  // a second
// TCP would be waiting for timeouts.
#define HOPELESS_LOSS 0.35
#define LEAST_QUEUE (15 * WEIR_MS)
// Flows of our own kind never make a queue this long.
#define FOREIGN_QUEUE (200 * WEIR_MS)
// CUBIC can go this long from one loss to the next.
#define LOSS_CYCLE (20 * WEIR_SECOND)

enum { TCP_PACKET_BITS = 12000 };

bool competition_keeps_queue(const path *seen, const drain *failed) {
  if (seen->loss.ratio > HEAVY_LOSS_RATIO) return true;
  weir_time longest = seen->queue + failed->highest - seen->delay;
  return seen->queue > 0 &&
         (longest > LEAST_QUEUE || seen->loss.overflow_ratio > LEAST_OVERFLOW_RATIO);
}

bool competition_is_evident(const path *seen) {
  return seen->queue > FOREIGN_QUEUE || path_overflowed_within(seen, LOSS_CYCLE);
}

double competition_goal(const path *seen, double rate) {
  double capacity = path_capacity(seen);
  double most = capacity > 0 ? SHARE * capacity / (1 - MIN_OF(seen->loss.ratio, 0.2)) : rate;
  double friendly = TCP_MULTIPLE * loss_tcp_bitrate(&seen->loss, seen->rtt);
  return MIN_OF(most, friendly);
}

// One TCP flow causes little loss, unless the path holds only a few packets. More than that means
// many flows, or that those in the queue are like us and are not giving way either.
static bool is_crowded(const path *seen) {
  double packets = path_capacity(seen) * seconds_of(seen->rtt) / TCP_PACKET_BITS;
  double usual = MIN_OF(0.04 + 2 / MAX_OF(packets, 1), HOPELESS_LOSS);
  return seen->loss.ratio > usual && seen->loss.lasting_ratio > usual;
}

double competition_update(const path *seen, double rate, double delta) {
  double goal = competition_goal(seen, rate);
  if (is_crowded(seen)) {
    bool hopeless = seen->loss.lasting_ratio > HOPELESS_LOSS;
    double tcp = hopeless ? 0 : loss_tcp_bitrate(&seen->loss, seen->rtt);
    double less = rate * MAX_OF(1 - 2 * seen->loss.ratio, 0.3);
    goal = MIN_OF(goal, MAX_OF(tcp, less));
  }
  return rate + delta * MIN_OF(goal - rate, MAX_GROWTH * MAX_OF(rate, goal / 2));
}
