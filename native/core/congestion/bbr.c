#include "congestion/bbr.h"

#include <math.h>

#include "base/random.h"
#include "base/util.h"

#define STARTUP_GAIN 2.77
#define UP_GAIN 1.25
#define DOWN_GAIN 0.75
#define DRAIN_GAIN 0.5
#define CRUISE_GAIN 0.99
#define WINDOW_GAIN 2.0
#define MIN_RTT_LIFETIME (10 * WEIR_SECOND)
#define PROBE_RTT_TIME (200 * WEIR_MS)
// The host's timers and threads are no more punctual than this.
#define GRANULARITY (2 * WEIR_MS)
// CUBIC's constants (RFC 9438 §4), by which the ceiling falls and grows again.
#define LOSS_BETA 0.7
#define CUBIC_C 0.4
#define RENO_ALPHA 0.53
// More than a radio link loses: the rate is too high, even if no queue shows it.
#define HEAVY_LOSS 0.3
// Much less is too much while a queue stands.
#define OVERFLOW_LOSS 0.05
#define OVERFLOW_BETA 0.85
#define STANDING_QUEUE (8 * WEIR_MS)

enum {
  INITIAL_PACKETS = 10,
  MIN_PACKETS = 4,
  MIN_BURST_PACKETS = 2,
  FLAT_ROUNDS_TO_LEAVE_STARTUP = 3,
  MAX_DOWN_ROUNDS = 3,
  MIN_CRUISE_ROUNDS = 4,
  MAX_CRUISE_ROUNDS = 7,
  ROUNDS_PER_PERIOD = 8,
  MISFIT_ROUNDS_TO_START_AGAIN = 4,
  MIN_HEAVY_LOSS_PACKETS = 8,
};

static double peak_of(const bbr_peak *peak) {
  return MAX_OF(peak->current, peak->previous);
}

static double packets(const bbr *self, unsigned count) {
  return (double)count * (double)self->packet_bytes;
}

static double bdp(const bbr *self) {
  return peak_of(&self->bandwidth) * seconds_of(MAX_OF(self->min_rtt, GRANULARITY / 2));
}

// What must be in flight for the path to carry `gain` times its estimated rate.
static double flight_for(const bbr *self, double gain) {
  return gain * bdp(self) + peak_of(&self->aggregation) + packets(self, MIN_PACKETS);
}

void bbr_init(bbr *self, weir_time now, weir_time rtt, size_t packet_bytes) {
  *self = (bbr){.packet_bytes = packet_bytes, .min_rtt = rtt, .ceiling = INFINITY};
  self->window = packets(self, INITIAL_PACKETS);
  self->pacing_rate = STARTUP_GAIN * self->window / seconds_of(MAX_OF(rtt, GRANULARITY / 2));
  self->pacing_budget = self->window;
  self->budget_at = now;
}

static double flight_limit(const bbr *self) {
  if (self->timed_out) return packets(self, 1);
  double limit = MIN_OF(self->window, self->ceiling);
  if (self->phase == BBR_PROBE_RTT) limit = MIN_OF(limit, self->probe_rtt_flight);
  return MAX_OF(limit, packets(self, MIN_PACKETS));
}

weir_time bbr_delay(bbr *self, weir_time now) {
  double in_flight = (double)self->delivery.in_flight;
  if (in_flight >= flight_limit(self)) {
    self->round.filled_ceiling |= in_flight >= self->ceiling;
    return WEIR_NEVER;
  }
  // After a pause, a message of a few packets leaves at once.
  double burst = packets(self, in_flight == 0 ? INITIAL_PACKETS : MIN_BURST_PACKETS);
  burst = MAX_OF(burst, self->pacing_rate * seconds_of(GRANULARITY));
  double earned = self->pacing_budget + self->pacing_rate * seconds_of(now - self->budget_at);
  self->pacing_budget = MAX_OF(self->pacing_budget, MIN_OF(earned, burst));
  self->budget_at = now;
  if (self->pacing_budget > 0) return 0;
  return 1 + (weir_time)(-self->pacing_budget / self->pacing_rate * WEIR_SECOND);
}

bool bbr_yield(bbr *self, double path_bytes) {
  delivery_on_app_limited(&self->delivery);
  self->pacing_budget = 0;
  double limit = self->timed_out ? 0 : WINDOW_GAIN * path_bytes + packets(self, INITIAL_PACKETS);
  return (double)self->delivery.in_flight < MAX_OF(limit, flight_limit(self));
}

delivery_mark bbr_on_sent(bbr *self, weir_time now, size_t bytes) {
  if (self->delivery.in_flight == 0) {
    self->aggregation_start = now;
    self->aggregation_acked = 0;
  }
  self->pacing_budget -= (double)bytes;
  return delivery_on_sent(&self->delivery, now, bytes);
}

static void enter(bbr *self, bbr_phase phase, weir_time now) {
  self->phase = phase;
  self->phase_start = now;
  self->phase_rounds = 0;
  if (phase == BBR_UP) self->bandwidth_before = peak_of(&self->bandwidth);
  if (phase == BBR_CRUISE) {
    // At random, so that flows do not probe in step.
    self->cruise_rounds =
        MIN_CRUISE_ROUNDS + random_u32() % (MAX_CRUISE_ROUNDS - MIN_CRUISE_ROUNDS + 1);
  }
}

// A loss lowers the ceiling as it would CUBIC's window, so the two share a queue. But the ceiling
// stays above what the path holds with no queue, so a loss that is random costs nothing.
static double lowest_ceiling(const bbr *self) {
  return flight_for(self, UP_GAIN);
}

void bbr_on_lost(bbr *self, weir_time now, const delivery_mark *mark, size_t bytes) {
  self->round.lost += bytes;
  if (self->phase == BBR_STARTUP || mark->sent_at <= self->ceiling_cut_at) return;
  self->ceiling_at_loss = MIN_OF(self->ceiling, self->window);
  self->ceiling = MAX_OF(LOSS_BETA * self->ceiling_at_loss, lowest_ceiling(self));
  self->ceiling_cut_at = now;
}

static void raise_ceiling(bbr *self, weir_time now) {
  if (self->round.filled_ceiling) {
    double packet = packets(self, 1);
    double regained_after = cbrt(self->ceiling_at_loss / packet * (1 - LOSS_BETA) / CUBIC_C);
    double past = seconds_of(now - self->ceiling_cut_at) - regained_after;
    double cubic = self->ceiling_at_loss + CUBIC_C * past * past * past * packet;
    self->ceiling = CLAMP(cubic, self->ceiling + RENO_ALPHA * packet, 1.5 * self->ceiling);
  }
  self->ceiling = MAX_OF(self->ceiling, lowest_ceiling(self));
}

static void leave_startup(bbr *self, weir_time now) {
  self->found_bandwidth = true;
  self->bandwidth_before = INFINITY;
  enter(self, BBR_DOWN, now);
}

static void check_startup(bbr *self, weir_time now) {
  double bandwidth = peak_of(&self->bandwidth);
  if (bandwidth >= UP_GAIN * self->bandwidth_before) {
    self->bandwidth_before = bandwidth;
    self->flat_rounds = 0;
  } else if (++self->flat_rounds == FLAT_ROUNDS_TO_LEAVE_STARTUP) {
    leave_startup(self, now);
  }
}

static void check_heavy_loss(bbr *self, weir_time now) {
  double lost = (double)self->round.lost;
  if (lost < packets(self, MIN_HEAVY_LOSS_PACKETS) ||
      lost < HEAVY_LOSS * (lost + (double)self->round.acked)) {
    return;
  }
  double bandwidth = MAX_OF(self->round.best_rate, LOSS_BETA * peak_of(&self->bandwidth));
  self->bandwidth = (bbr_peak){bandwidth, 0};
  if (self->phase == BBR_STARTUP) leave_startup(self, now);
}

// Loss while a queue stood for a whole round trip is that queue's overflow. If it is too short to
// hold our probes, the ceiling cannot help, and others on the link would bear the loss with us.
static void check_overflow(bbr *self) {
  double lost = (double)self->round.lost;
  bool queued = self->round.timed && self->round.min_rtt > self->min_rtt + STANDING_QUEUE;
  if (!queued || lost < OVERFLOW_LOSS * (lost + (double)self->round.acked) ||
      self->phase == BBR_STARTUP || self->ceiling > lowest_ceiling(self) / LOSS_BETA) {
    return;
  }
  self->bandwidth = (bbr_peak){OVERFLOW_BETA * peak_of(&self->bandwidth), 0};
  self->aggregation = (bbr_peak){0};
}

// Empties our part of the queue, and takes the lowest round trip from here on.
static void probe_rtt(bbr *self, weir_time now) {
  self->probe_rtt_flight = bdp(self) / 2;
  self->min_rtt_at = 0;
  enter(self, BBR_PROBE_RTT, now);
}

// Round trips longer than our window could make on the modelled path mean another path: slower,
// longer, or with a queue that others keep full. It is then measured afresh.
static void check_model(bbr *self, weir_time now) {
  if (!self->round.timed || self->phase == BBR_PROBE_RTT) return;
  self->misfit_rounds = self->round.rtt_fits_model ? 0 : self->misfit_rounds + 1;
  if (self->misfit_rounds < MISFIT_ROUNDS_TO_START_AGAIN || self->round.best_rate == 0) return;
  self->misfit_rounds = self->flat_rounds = 0;
  self->bandwidth = (bbr_peak){self->round.best_rate, 0};
  self->bandwidth_before = 0;
  self->aggregation = (bbr_peak){0};
  self->found_bandwidth = false;
  self->pacing_rate = self->round.best_rate;
  self->window = flight_for(self, 1);
  probe_rtt(self, now);
}

static void end_round(bbr *self, weir_time now, bool app_limited) {
  check_heavy_loss(self, now);
  check_overflow(self);
  raise_ceiling(self, now);
  if (!app_limited) check_model(self, now);
  if (self->phase == BBR_STARTUP && !app_limited) check_startup(self, now);
  // The model ages only while it is being tested.
  if (!app_limited && self->bandwidth.current > 0 && ++self->period_rounds >= ROUNDS_PER_PERIOD) {
    self->period_rounds = 0;
    self->bandwidth = (bbr_peak){0, self->bandwidth.current};
    self->aggregation = (bbr_peak){0, self->aggregation.current};
  }
  self->phase_rounds++;
  self->round = (struct bbr_round){0};
  self->round_ends_at = self->delivery.delivered;
}

static void measure_aggregation(bbr *self, weir_time now, size_t acked) {
  double expected = peak_of(&self->bandwidth) * seconds_of(now - self->aggregation_start);
  if (self->aggregation_acked <= expected) {
    self->aggregation_start = now;
    self->aggregation_acked = expected = 0;
  }
  self->aggregation_acked += (double)acked;
  double extra = MIN_OF(self->aggregation_acked - expected, flight_limit(self));
  self->aggregation.current = MAX_OF(self->aggregation.current, extra);
}

static void measure_rtt(bbr *self, weir_time now, weir_time rtt) {
  const delivery *flight = &self->delivery;
  double queued_and_carried = peak_of(&self->bandwidth) * seconds_of(rtt);
  self->round.rtt_fits_model |= queued_and_carried <= flight_for(self, WINDOW_GAIN + 1);
  self->round.min_rtt = self->round.timed ? MIN_OF(self->round.min_rtt, rtt) : rtt;
  self->round.timed = true;
  bool expired = self->min_rtt_at != 0 && now - self->min_rtt_at > MIN_RTT_LIFETIME;
  // A sender with little to send has emptied the queue already.
  if (expired && flight->app_limited_until == 0) probe_rtt(self, now);
  bool after_pause = flight->newest.first_sent_at == flight->newest.sent_at &&
                     flight->newest.delivered + flight->newly_acked == flight->delivered;
  if (rtt <= self->min_rtt || self->min_rtt_at == 0 || expired ||
      (after_pause && rtt > 2 * self->min_rtt)) {
    self->min_rtt = rtt;
    self->min_rtt_at = now;
  }
}

static void advance_phase(bbr *self, weir_time now) {
  double in_flight = (double)self->delivery.in_flight;
  weir_time age = now - self->phase_start;
  if (self->phase == BBR_UP && age >= self->min_rtt && self->phase_rounds > 0) {
    enter(self, BBR_DOWN, now);
  } else if (self->phase == BBR_DOWN && (in_flight <= bdp(self) + packets(self, MIN_PACKETS) ||
                                         self->phase_rounds >= MAX_DOWN_ROUNDS)) {
    enter(self, BBR_CRUISE, now);
  } else if (self->phase == BBR_CRUISE) {
    // A probe that found half of what it asked for is followed by another at once.
    bool grew = peak_of(&self->bandwidth) > (1 + UP_GAIN) / 2 * self->bandwidth_before;
    if (grew || self->phase_rounds >= self->cruise_rounds) enter(self, BBR_UP, now);
  } else if (self->phase == BBR_PROBE_RTT) {
    delivery_on_app_limited(&self->delivery);
    if (in_flight > flight_limit(self) + packets(self, 1)) {
      enter(self, BBR_PROBE_RTT, now);  // its time counts from when the queue has drained
    } else if (age >= PROBE_RTT_TIME && self->phase_rounds > 0) {
      self->min_rtt_at = now;
      enter(self, self->found_bandwidth ? BBR_CRUISE : BBR_STARTUP, now);
    }
  }
}

static double pacing_gain(const bbr *self) {
  if (self->phase == BBR_STARTUP) return STARTUP_GAIN;
  if (self->phase == BBR_DOWN) return isinf(self->bandwidth_before) ? DRAIN_GAIN : DOWN_GAIN;
  return self->phase == BBR_UP ? UP_GAIN : CRUISE_GAIN;
}

static void set_controls(bbr *self, size_t acked) {
  double rate = pacing_gain(self) * peak_of(&self->bandwidth);
  double target = flight_for(self, WINDOW_GAIN);
  if (self->found_bandwidth) {
    // However little was delivered, there is a packet for each round trip to learn from.
    self->pacing_rate = MAX_OF(rate, packets(self, 1) / seconds_of(MAX_OF(self->min_rtt, 1)));
    self->window = MIN_OF(self->window + (double)acked, target);
  } else {
    self->pacing_rate = MAX_OF(self->pacing_rate, rate);
    if (self->window < target) self->window += (double)acked;
  }
}

void bbr_on_feedback(bbr *self, weir_time now, weir_time rtt) {
  if (rtt > 0) measure_rtt(self, now, rtt);
  delivery_sample sample = delivery_take_sample(&self->delivery, self->min_rtt);
  if (sample.acked == 0) return;
  self->round.acked += sample.acked;
  self->round.best_rate = MAX_OF(self->round.best_rate, sample.rate);
  if (!sample.newest.app_limited || sample.rate >= peak_of(&self->bandwidth)) {
    self->bandwidth.current = MAX_OF(self->bandwidth.current, sample.rate);
  }
  measure_aggregation(self, now, sample.acked);
  if (sample.newest.delivered >= self->round_ends_at) {
    end_round(self, now, sample.newest.app_limited);
  }
  advance_phase(self, now);
  set_controls(self, sample.acked);
}

void bbr_on_peer_limited(bbr *self) {
  if ((double)self->delivery.in_flight < flight_for(self, 1)) {
    delivery_on_app_limited(&self->delivery);
  }
}

void bbr_on_timeout(bbr *self) {
  self->timed_out = true;
  self->window = packets(self, MIN_PACKETS);
}

void bbr_on_progress(bbr *self) {
  self->timed_out = false;
}
