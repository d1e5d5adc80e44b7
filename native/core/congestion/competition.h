// The rate beside loss-based flows such as TCP. They keep the queue full whatever we do, so its
// length tells nothing, and a flow that gave way to it would starve. We take just under half of the
// bottleneck instead, or less where the loss shows that there are many of them.
#ifndef WEIR_CONGESTION_COMPETITION_H
#define WEIR_CONGESTION_COMPETITION_H

#include "congestion/drain.h"

// Whether what a failed drain has left is a queue, and no noise.
bool competition_keeps_queue(const path *seen, const drain *failed);
// Whether that needs no second drain to be believed.
bool competition_is_evident(const path *seen);
// The rate to move towards from `rate`.
double competition_goal(const path *seen, double rate);
// The rate after `delta` more seconds.
double competition_update(const path *seen, double rate, double delta);

#endif
