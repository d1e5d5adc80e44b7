#include "congestion/pacer.h"

#include "base/random.h"

#define STEP (5 * WEIR_MS)
#define LONGEST_STEP (3 * STEP)
// A pacer that may hurry has every packet out within this.
#define MAX_DELAY (600 * WEIR_MS)
// At 2.5 times the target, this holds a frame and a half at 30 frames a second.
#define BURST_TIME (20 * WEIR_MS)
// Until feedback tells better: gentle on shallow queues, and hurrying makes up for the rest.
#define DEFAULT_BITRATE 10e6
// On a full path it runs faster the longer a packet has waited beyond a frame's time, up to a
// limit.
#define FRAME_TIME (30 * WEIR_MS)
#define CATCH_UP_SECONDS 0.3
#define MAX_CATCH_UP 0.3
#define LEADER_INTERVAL (200 * WEIR_MS)
// Video that has paused for this long brings no feedback to steer the data by.
#define SHARED_FOR (500 * WEIR_MS)
// Data makes up for a frame that is ahead of the bitrate by up to this.
#define LONGEST_DEBT (200 * WEIR_MS)
#define DATA_MEMORY (300 * WEIR_MS)

enum {
  MIN_BURST_BYTES = 2 * MAX_PACKET_BYTES,
  SMOOTH_BURST_BYTES = 1000,
  MAX_BURST_BYTES = 16 * 1024,
  TURN_BYTES = 16 * 1024,  // at a weight of 1
  LEADER_BYTES = 1,
  PROBE_STEPS = 6,
  MIN_PROBE_STEP_BYTES = 500,
  MAX_PROBE_STEP_BYTES = 25000,  // 40 Mbit/s
};

double weight_of_priority(weir_priority priority) {
  static const double weights[] = {[WEIR_PRIORITY_VERY_LOW] = 0.5,
                                   [WEIR_PRIORITY_LOW] = 1,
                                   [WEIR_PRIORITY_MEDIUM] = 2,
                                   [WEIR_PRIORITY_HIGH] = 4};
  return weights[priority];
}

static weir_time now_of(const pacer *self) {
  return self->timer.core->now;
}

static double current_bitrate(const pacer *self) {
  if (self->pace.mode == PACE_STRICT) return self->pace.media;
  double needed = 0;
  weir_time longest_wait = 0;
  LIST_EACH(flow, &self->waiting, pacer_flow, turn) {
    weir_time since = 0;
    size_t bytes = flow->backlog(flow, &since);
    weir_time waited = now_of(self) - since;
    longest_wait = MAX_OF(longest_wait, waited);
    needed += 8 * (double)bytes / seconds_of(MAX_OF(MAX_DELAY - waited, MAX_DELAY / 4));
  }
  if (self->pace.mode == PACE_BURSTS) return MAX_OF(self->pace.media, needed);
  double catch_up = seconds_of(longest_wait - FRAME_TIME) / CATCH_UP_SECONDS;
  return self->pace.media * (1 + CLAMP(catch_up, 0, MAX_CATCH_UP));
}

// Each step costs a wake-up and a system call, so a path with room gets as few as its bursts allow.
static weir_time step_at(const pacer *self, double bitrate) {
  weir_time step = pacer_is_on_full_path(self) ? STEP : LONGEST_STEP;
  while (step > STEP && bytes_in(bitrate, step + STEP / 2) > MAX_BURST_BYTES) step -= STEP;
  return step;
}

// Deficit round robin. Returns false if no flow has a packet.
static bool send_next(pacer *self) {
  for (pacer_flow *flow = NULL; (flow = LIST_FRONT(&self->waiting, pacer_flow, turn));) {
    if (flow->turn_bytes <= 0) {
      flow->turn_bytes += MAX_OF(flow->weight * TURN_BYTES, MAX_PACKET_BYTES);
      list_append(&self->waiting, &flow->turn);
    } else if (flow->send_next(flow)) {
      flow->turn_bytes -= (double)self->last_bytes;
      self->video_sent_at = now_of(self);
      return true;
    } else {
      list_remove(&flow->turn);
    }
  }
  return false;
}

// Padding is not to hold media back.
static bool send_padding(pacer *self, uint8_t bytes) {
  budget before = self->media;
  bool sent = self->padder && self->padder->send_padding(self->padder, bytes);
  self->media = before;
  return sent;
}

static void lead_train(pacer *self) {
  const pacer_flow *first = LIST_FRONT(&self->waiting, pacer_flow, turn);
  weir_time since = 0;
  if (now_of(self) - self->led_at < LEADER_INTERVAL) return;
  if (self->media.bytes <= 0 || !first || first->backlog(first, &since) == 0) return;
  self->led_at = now_of(self);
  send_padding(self, LEADER_BYTES);
}

static double burst_bytes(const pacer *self) {
  if (pacer_is_on_full_path(self)) return SMOOTH_BURST_BYTES;
  return CLAMP(bytes_in(self->pace.media, BURST_TIME), MIN_BURST_BYTES, MAX_BURST_BYTES);
}

// Steps lie on a grid that all connections share, so that one wake-up serves them. But at a full
// queue the flow that always came last would take all the loss.
static weir_time next_step_at(const pacer *self, weir_time due, weir_time step) {
  return pacer_is_on_full_path(self) ? due + random_time(0, step) : due - due % step + step;
}

static void run(pacer *self) {
  weir_time now = now_of(self);
  double bitrate = current_bitrate(self);
  weir_time step = step_at(self, bitrate);
  double late_step = bytes_in(bitrate, step + STEP / 2);  // or a late timer would cost rate
  budget_refill(&self->media, bitrate, MAX_OF(burst_bytes(self), late_step), now);
  if (self->pace.leads_trains) lead_train(self);
  while (self->media.bytes > 0 && send_next(self)) {
  }
  if (list_is_empty(&self->waiting)) return;
  weir_time until_paid = budget_delay(&self->media, bitrate);
  weir_time due = now + MIN_OF(until_paid, 10 * STEP);
  timer_start_within(&self->timer, next_step_at(self, due, step) - now);
}

static void on_timer(timer *fired) {
  run(OWNER(fired, pacer, timer));
}

static void on_probe_step(timer *fired) {
  pacer *self = OWNER(fired, pacer, probe.timer);
  self->probe.owed_bytes += self->probe.step_bytes;
  while (self->probe.owed_bytes > 0 && send_padding(self, UINT8_MAX)) {
  }
  if (--self->probe.steps_left > 0) timer_start(fired, STEP);
}

void pacer_init(pacer *self, weir_core *core) {
  *self = (pacer){.pace.media = DEFAULT_BITRATE, .data = {.part = 0.5, .weight = 1}};
  list_init(&self->waiting);
  timer_init(&self->timer, core, on_timer);
  timer_init(&self->probe.timer, core, on_probe_step);
}

void pacer_release(pacer *self) {
  timer_stop(&self->timer);
  timer_stop(&self->probe.timer);
}

void pacer_wake(pacer *self, pacer_flow *flow) {
  self->padder = flow;
  if (!list_is_linked(&flow->turn)) list_append(&self->waiting, &flow->turn);
  if (!timer_is_running(&self->timer)) run(self);
}

void pacer_remove(pacer *self, pacer_flow *flow) {
  list_remove(&flow->turn);
  if (self->padder == flow) self->padder = NULL;
}

// Timers are no more punctual than a few milliseconds.
static void refill(const pacer *self, budget *filled, double bitrate) {
  budget_refill(filled, bitrate, MAX_OF(bytes_in(bitrate, STEP), MIN_BURST_BYTES), now_of(self));
}

static void spend(pacer *self, size_t bytes) {
  refill(self, &self->total, self->pace.total);
  budget_spend(&self->total, bytes, bytes_in(self->pace.total, LONGEST_DEBT) + MIN_BURST_BYTES);
  self->probe.owed_bytes -= (double)bytes;
}

void pacer_note_media(pacer *self, size_t bytes) {
  // Audio alone must not run up a debt that video would later have to wait out.
  budget_spend(&self->media, bytes, MIN_BURST_BYTES + MAX_PACKET_BYTES);
  spend(self, bytes);
  self->last_bytes = bytes;
}

bool pacer_is_shared(const pacer *self) {
  return self->pace.total > 0 && now_of(self) - self->video_sent_at < SHARED_FOR;
}

weir_time pacer_data_delay(pacer *self) {
  if (!pacer_is_shared(self)) return 0;
  double own_bitrate = self->data.part * self->pace.total;
  refill(self, &self->total, self->pace.total);
  refill(self, &self->data.budget, own_bitrate);
  weir_time until_spare = budget_delay(&self->total, self->pace.total);
  weir_time until_own = budget_delay(&self->data.budget, own_bitrate);
  return MIN_OF(until_spare, until_own);
}

static double recent_data_bytes(const pacer *self) {
  weir_time age = now_of(self) - self->data.faded_at;
  return self->data.recent_bytes * (age > 0 ? fading(age, DATA_MEMORY) : 1);
}

void pacer_note_data(pacer *self, size_t bytes, weir_priority priority) {
  double weight = weight_of_priority(priority);
  self->data.recent_bytes = recent_data_bytes(self) + (double)bytes;
  self->data.faded_at = now_of(self);
  self->data.weight += (weight - self->data.weight) * (double)bytes / self->data.recent_bytes;
  if (!pacer_is_shared(self)) return;
  budget_spend(&self->data.budget, bytes, MAX_PACKET_BYTES);
  spend(self, bytes);
}

double pacer_data_bitrate(const pacer *self) {
  return 8 * recent_data_bytes(self) / seconds_of(DATA_MEMORY);
}

bool pacer_probe(pacer *self, double bitrate) {
  if (!self->padder || pacer_is_probing(self)) return false;
  self->probe.steps_left = PROBE_STEPS;
  self->probe.step_bytes =
      CLAMP(bytes_in(bitrate, STEP), MIN_PROBE_STEP_BYTES, MAX_PROBE_STEP_BYTES);
  self->probe.owed_bytes = 0;
  timer_start(&self->probe.timer, 0);
  return true;
}
