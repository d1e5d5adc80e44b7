#include "congestion/nada.h"

#include <math.h>

#include "base/util.h"
#include "congestion/competition.h"

// RFC 8698 §4.1. Those that are not weir_time are in seconds.
#define KAPPA 0.5
#define ETA 2.0
#define TAU 0.5
#define LOGWIN (500 * WEIR_MS)
#define DELTA_AND_DFILT 0.22
#define QBOUND 0.06
#define DLOSS 0.01
#define PLRREF 0.04
#define MAX_LOSS_PENALTY 0.15

// The reference is the queue at which a rate holds still: see reference_for().
#define REFERENCE_SLOPE 0.04
#define REFERENCE_ZERO_FLOWS 1.45
#define MIN_REFERENCE 0.004
#define MAX_REFERENCE 0.07
#define DEEP_QUEUE 0.1
#define QUEUE_DEPTH_LIFETIME (60 * WEIR_SECOND)
// Bounds on the capacity, as the geometric mean of these and the rate. They keep the reference
// falling with the rate on links whose gaps hide their bitrate.
#define GUESSED_CAPACITY 12e6
#define PLAUSIBLE_CAPACITY 80e6

#define CLEAR_QUEUE (10 * WEIR_MS)
#define OVERLOAD_QUEUE (90 * WEIR_MS)
#define COMPETITION_ENDS_AFTER (1500 * WEIR_MS)
#define LONGEST_UPDATE (250 * WEIR_MS)
#define SHORT_WINDOW (200 * WEIR_MS)
#define CUT_MEMORY (3 * WEIR_SECOND)
#define CAUTIOUS_FOR (5 * WEIR_SECOND)
#define CAUTIOUS_GROWTH 0.03  // a second
#define SAFE_SHARE 0.9        // of what has arrived
#define MAX_LEAD 1.5          // of the rate over what has arrived

void nada_init(nada *self) {
  *self = (nada){.rate = START_BITRATE};
}

static void set_rate(nada *self, double bitrate) {
  self->rate = CLAMP(bitrate, MIN_BITRATE, MAX_BITRATE);
}

// How many flows of our rate the bottleneck holds: RMAX / r_ref, with the capacity for RMAX.
static double flows_like_ours(const nada *self, const path *seen) {
  double capacity = path_capacity(seen);
  if (capacity == 0 || seen->jitter > HIGH_JITTER) {
    capacity = MAX_OF(capacity, sqrt(self->rate * GUESSED_CAPACITY));
  }
  return MIN_OF(capacity, sqrt(self->rate * PLAUSIBLE_CAPACITY)) / self->rate;
}

// A smaller flow puts up with a longer queue, so flows that share one come to the same rate.
static double reference_for(double flows, const path *seen) {
  double reference = REFERENCE_SLOPE * log(flows / REFERENCE_ZERO_FLOWS);
  if (path_overflowed_within(seen, QUEUE_DEPTH_LIFETIME)) {
    reference *= CLAMP(seconds_of(seen->loss.queue_depth) / DEEP_QUEUE, 0.5, 1);
  }
  return CLAMP(reference, MIN_REFERENCE, MAX_REFERENCE);
}

// x_curr (§4.2)
static double signal_of(const path *seen) {
  double penalty = DLOSS * seen->loss.overflow_ratio / PLRREF;
  return seconds_of(seen->queue) + MIN_OF(penalty, MAX_LOSS_PENALTY);
}

// §4.3, equations 5 to 7. The exponential makes a rise and a fall of the signal cancel out.
static double gradual_update(const nada *self, const path *seen, double delta) {
  double flows = flows_like_ours(self, seen);
  double reference = reference_for(flows, seen);
  double signal = signal_of(seen);
  double offset = signal - reference;
  // A small flow can hurry without upsetting the queue, and would otherwise take long to recover.
  if (flows > 3 && signal < 0.6 * reference) offset *= 2.5;
  double tau = MAX_OF(TAU, 1.5 * (seconds_of(seen->rtt) + 0.2));
  return self->rate * exp(-KAPPA * (delta / tau * offset + ETA * (signal - self->signal)) / tau);
}

// §4.3, equation 3. It sets in by degrees, since a queue that has just gone is likely to be near.
static double ramp_up_ratio(const nada *self, const path *seen, weir_time now) {
  weir_time clear = now - self->queued_at - LOGWIN;
  weir_time delay = flows_like_ours(self, seen) < 2 ? company_ramp_delay(&self->company, now) : 0;
  if (clear <= delay) return 0;
  double onset = MIN_OF(seconds_of(clear - delay) / 2, 1.5);
  return 1 + onset * QBOUND / (seconds_of(seen->rtt) + DELTA_AND_DFILT);
}

static void follow_signal(nada *self, const path *seen, weir_time now, double delta) {
  double noise = MIN_OF(seen->loss.ratio, HEAVY_LOSS_RATIO);
  double received = path_throughput(seen, LOGWIN) / (1 - noise);
  double rate = gradual_update(self, seen, delta);
  rate = MAX_OF(rate, ramp_up_ratio(self, seen, now) * received);
  // A source that sends little proves nothing about more.
  rate = MIN_OF(rate, MAX_OF(self->rate, MAX_LEAD * received));
  // Behind a policer there is no warning of the next cut.
  if (now < self->cautious_until) rate = MIN_OF(rate, self->rate * (1 + CAUTIOUS_GROWTH * delta));
  // It passes the capacity only gently, and comes down to one that has just been measured.
  double capacity = path_capacity(seen);
  double most = MAX_OF(capacity, received * (received < 1.1 * capacity ? 1.05 : 1.15));
  bool measured = seen->last.sent_at - seen->bottleneck.sampled_at < LOGWIN;
  if (capacity > 0 && seen->jitter <= HIGH_JITTER) {
    rate = MIN_OF(rate, measured ? most : MAX_OF(most, self->rate));
  }
  set_rate(self, rate);
}

// A policer, or a bottleneck with hardly any queue, shows congestion in no other way.
static void cut_for_loss(nada *self, double throughput, weir_time now) {
  set_rate(self, CLAMP(SAFE_SHARE * throughput, 0.75 * self->rate, self->rate));
  if (now - self->cut_at > CUT_MEMORY) self->first_cut_rate = self->rate;
  // One cut alone may have been for a noisy link's bad luck.
  if (now - self->cut_at < 2 * CAUTIOUS_FOR) self->cautious_until = now + CAUTIOUS_FOR;
  self->cut_at = now;
  // Loss that goes on at half the rate is the doing of others.
  self->competing = self->rate < self->first_cut_rate / 2 && throughput < self->rate;
}

static void stop_competing(nada *self, weir_time now) {
  if (self->competing) company_forget(&self->company, now);
  self->competing = false;
}

static void end_drain(nada *self, path *seen, drain_verdict verdict, weir_time now) {
  const drain *done = &self->drain;
  bool stands = verdict == DRAIN_FAILED && competition_keeps_queue(seen, done);
  self->draining = false;
  if (stands && (self->last_drain_failed || competition_is_evident(seen))) {
    self->competing = true;
    set_rate(self, MIN_OF(done->rate_before, competition_goal(seen, done->rate_before)));
  } else {
    stop_competing(self, now);
    set_rate(self, verdict == DRAIN_EMPTIED ? drain_rate_after(done, seen) : done->rate_before);
  }
  self->last_drain_failed = stands;
  if (verdict == DRAIN_FLAT) path_rebase(seen);
}

static void consider_draining(nada *self, const path *seen, weir_time now, weir_time wall_offset) {
  int64_t period = drain_period_at(now + wall_offset);
  bool due = self->drain_period != 0 && period != self->drain_period && nada_is_limited(self, now);
  bool overload = !self->competing && seen->queue > OVERLOAD_QUEUE;
  self->drain_period = period;
  if (self->draining && overload && drain_is_overtaken(&self->drain, seen)) {
    self->rate = self->drain.rate_before;
  } else if (self->draining || !(due || overload)) {
    return;
  }
  drain_cause routine = self->competing ? DRAIN_COMPETING : DRAIN_ROUTINE;
  drain_begin(&self->drain, overload ? DRAIN_OVERLOAD : routine, seen, self->rate, now);
  self->draining = true;
}

// Most of what we send is lost, so whatever was known of the path no longer holds.
static void check_collapse(nada *self, path *seen, weir_time now) {
  double throughput = MAX_OF(path_throughput(seen, SHORT_WINDOW), MIN_BITRATE);
  if (!seen->loss.collapsed || throughput > 0.4 * self->rate) return;
  seen->bottleneck = (bottleneck){0};
  self->competing = false;
  self->draining = true;
  drain_begin(&self->drain, DRAIN_OVERLOAD, seen, throughput, now);
}

static void note_congestion(nada *self, const path *seen, weir_time now) {
  bool losing = seen->loss.heavy || seen->loss.overflow_ratio > LEAST_OVERFLOW_RATIO;
  if (losing || seen->queue >= EMPTY_QUEUE) self->queued_at = now;
  if (losing || seen->queue >= CLEAR_QUEUE) self->congested_at = now;
  if (!self->draining && now - self->queued_at > COMPETITION_ENDS_AFTER) stop_competing(self, now);
}

// What an outage lost says nothing of the path that is there after it.
static void resume(nada *self, path *seen) {
  set_rate(self, MAX_OF(self->rate, MIN_OF(self->rate_before_silence / 2, START_BITRATE)));
  self->rate_before_silence = 0;
  self->congested_at = 0;
  path_restart(seen);
}

void nada_update(nada *self, path *seen, weir_time now, weir_time wall_offset) {
  double delta = seconds_of(MIN_OF(now - self->updated_at, LONGEST_UPDATE));
  self->updated_at = now;
  if (self->rate_before_silence > 0) resume(self, seen);
  double throughput = path_throughput(seen, SHORT_WINDOW);
  if (throughput == 0) return;
  // A source that sends more than the rate, and makes no queue, has proved that it may.
  if (!nada_is_limited(self, now)) {
    set_rate(self, MAX_OF(self->rate, SAFE_SHARE * path_throughput(seen, LOGWIN)));
  }
  note_congestion(self, seen, now);
  if (!self->draining && !self->competing) {
    set_rate(self, company_update(&self->company, seen, self->rate, now));
  }
  consider_draining(self, seen, now, wall_offset);
  check_collapse(self, seen, now);

  if (self->draining) {
    drain_verdict verdict = drain_update(&self->drain, seen);
    set_rate(self, drain_bitrate(&self->drain));
    if (verdict != DRAIN_GOES_ON) end_drain(self, seen, verdict, now);
  } else if (self->competing) {
    set_rate(self, competition_update(seen, self->rate, delta));
  } else if (seen->loss.heavy && now - self->cut_at > seen->rtt + 100 * WEIR_MS) {
    cut_for_loss(self, throughput, now);
  } else {
    follow_signal(self, seen, now, delta);
  }
  self->signal = signal_of(seen);
}

bool nada_add_probe(nada *self, const path *seen, const probe_result *result) {
  if (self->draining || self->competing || seen->reordering >= SLIGHT_REORDERING) return false;
  double proven = SAFE_SHARE * MIN_OF(result->sent_bitrate, result->arrived_bitrate);
  bool kept_up = result->arrived_bitrate >= 0.85 * result->sent_bitrate;
  // One probe is a small sample, so it takes away no more than half, and nothing that is in use.
  double least = kept_up ? self->rate : MAX_OF(self->rate / 2, path_throughput(seen, LOGWIN));
  set_rate(self, MAX_OF(proven, MIN_OF(least, self->rate)));
  return kept_up;
}

void nada_back_off(nada *self, weir_time now) {
  if (self->rate_before_silence == 0) self->rate_before_silence = self->rate;
  self->congested_at = now;
  self->draining = self->competing = false;
  set_rate(self, self->rate / 2);
}
