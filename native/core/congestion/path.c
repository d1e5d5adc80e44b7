#include "congestion/path.h"

#include "base/util.h"

// Long enough to hold a drain, short enough for clock drift not to matter.
#define BASE_PERIOD (15 * WEIR_SECOND)
#define DRIFT_PER_PERIOD (3 * WEIR_MS)
// Two frames, so that the wait behind a frame's own packets is left out.
#define QUEUE_WINDOW (60 * WEIR_MS)
#define LONGEST_QUEUE (10 * WEIR_SECOND)
// Enough to be sure that the bottleneck is busy.
#define BUSY_QUEUE (3 * WEIR_MS)
#define LONGEST_PACKET_TIME (20 * WEIR_MS)

#define JITTER_WINDOW (325 * WEIR_MS)
// Other paced flows make this much.
#define USUAL_JITTER (4 * WEIR_MS)
#define MAX_JITTER (15 * WEIR_MS)
#define MAX_REORDERING (400 * WEIR_MS)
#define REORDERING_MEMORY (5 * WEIR_SECOND)

// A queue that grows by this from one packet to the next was not made by traffic.
#define STALL (30 * WEIR_MS)
#define AFTER_STALL (50 * WEIR_MS)

enum { MIN_QUEUE_SAMPLES = 3, USUAL_PACKET_BYTES = 1000 };

void path_init(path *self) {
  *self = (path){.rtt = 100 * WEIR_MS, .base = {.lowest = WEIR_NEVER, .lowest_before = WEIR_NEVER}};
}

static weir_time base_delay(const path *self) {
  return MIN_OF(self->base.lowest, self->base.lowest_before);
}

weir_time path_packet_time(const path *self) {
  double capacity = path_capacity(self);
  if (capacity == 0) return 0;
  return (weir_time)MIN_OF(8.0 * USUAL_PACKET_BYTES / capacity * WEIR_SECOND, LONGEST_PACKET_TIME);
}

// The base delay may be that of a small packet, which crosses the bottleneck sooner.
static weir_time wait_of(const path *self, weir_time delay) {
  return delay - base_delay(self) - path_packet_time(self);
}

static void compare_with_last(path *self, const arrival *packet) {
  weir_time rise = delay_of(packet) - delay_of(&self->last);
  if (rise > STALL && self->queue < STALL) {
    self->stall.catching_up = true;
    self->stall.began_at = packet->sent_at;
    self->stall.ended_at = packet->sent_at + rise;
    self->stall.queue_before = self->queue;
    self->stall.delay = WEIR_NEVER;
  }
  if (!packet->is_next) {
    self->bottleneck.in_train = false;
    return;
  }
  weir_time waited = delay_of(&self->last) - base_delay(self);
  bool busy = waited >= BUSY_QUEUE && self->queue >= BUSY_QUEUE;
  bottleneck_add(&self->bottleneck, &self->last, packet, busy ? waited : 0);
}

void path_add_arrival(path *self, const arrival *packet) {
  if (self->slices.count > 0 && self->reordering < SLIGHT_REORDERING) {
    compare_with_last(self, packet);
  }
  slices_add(&self->slices, packet);
  self->last = *packet;
  if (delay_of(packet) + WEIR_MS < base_delay(self)) self->base.lowered_at = packet->sent_at;
  self->base.lowest = MIN_OF(self->base.lowest, delay_of(packet));
}

void path_add_fate(path *self, weir_time sent_at, bool lost, weir_time delay_before) {
  // What a stall lets go at once may overflow a short queue at any rate.
  if (sent_at > self->stall.began_at && sent_at < self->stall.ended_at + AFTER_STALL) {
    loss_add_excused(&self->loss, lost);
    return;
  }
  weir_time wait = self->slices.count > 0 ? wait_of(self, delay_before) : 0;
  wait = wait >= EMPTY_QUEUE ? MIN_OF(wait, LONGEST_QUEUE) : 0;
  loss_add(&self->loss, sent_at, lost, wait, self->rtt);
}

void path_note_reordering(path *self, weir_time overtaken_by) {
  self->reordering = CLAMP(overtaken_by, self->reordering, MAX_REORDERING);
  bottleneck_doubt(&self->bottleneck);
}

// A queue that has overflowed may never have emptied, so its lowest delay is no base.
static void age_base(path *self, weir_time now) {
  if (now - self->base.period_began_at < BASE_PERIOD) return;
  weir_time next = self->base.lowest;
  if (loss_overflowed_since(&self->loss, self->base.period_began_at)) {
    next = MIN_OF(next, base_delay(self) + DRIFT_PER_PERIOD);
  }
  self->base.period_began_at = now;
  self->base.lowest_before = next;
  self->base.lowest = self->delay;
}

// It falls quickly and rises slowly, so that it is the swing of the link and not of a queue.
static void measure_jitter(path *self) {
  delay_range range = slices_delays(&self->slices, JITTER_WINDOW, 0);
  weir_time swing = range.highest - range.lowest - path_packet_time(self) - USUAL_JITTER;
  swing = self->loss.overflow_ratio > LEAST_OVERFLOW_RATIO ? 0 : CLAMP(swing, 0, MAX_JITTER);
  self->jitter += (swing - self->jitter) / (swing < self->jitter ? 7 : 50);
}

// The queue behind a stall is no congestion for as long as it shrinks briskly by itself.
static void excuse_stall(path *self) {
  bool first = self->stall.delay == WEIR_NEVER;
  bool stands = self->queue > self->stall.queue_before;
  weir_time brisk = (self->last.sent_at - self->stall.delay_at) / 10;
  self->stall.catching_up = first || (stands && self->delay + brisk < self->stall.delay);
  // The first batch may end before the filtered delay shows the stall.
  self->stall.delay = stands ? self->delay : MAX_OF(self->delay, delay_of(&self->last));
  self->stall.delay_at = self->last.sent_at;
  if (self->stall.catching_up) self->queue = MIN_OF(self->queue, self->stall.queue_before);
}

// RFC 8698 §5.1.1. The more packets are shuffled, the more it takes to find one that was not late.
static void measure_queue(path *self, weir_time now) {
  uint64_t samples = MIN_QUEUE_SAMPLES + (uint64_t)(self->reordering / (3 * WEIR_MS));
  delay_range recent = slices_delays(&self->slices, QUEUE_WINDOW, samples);
  self->delay = recent.lowest;
  age_base(self, now);
  measure_jitter(self);
  weir_time late_by_chance = self->reordering >= SLIGHT_REORDERING
                                 ? self->reordering / (weir_time)MAX_OF(recent.packets, 1)
                                 : 2 * self->jitter;
  weir_time queue = wait_of(self, self->delay) - late_by_chance;
  self->queue = CLAMP(queue, 0, LONGEST_QUEUE);
  if (self->stall.catching_up) excuse_stall(self);
}

void path_update(path *self, weir_time now) {
  weir_time elapsed = now - self->updated_at;
  self->updated_at = now;
  if (self->slices.count > 0) measure_queue(self, now);
  loss_update(&self->loss, now, elapsed);
  bottleneck_update(&self->bottleneck, elapsed, path_throughput(self, WEIR_SECOND / 2));
  self->reordering = (weir_time)((double)self->reordering * fading(elapsed, REORDERING_MEMORY));
}

void path_rebase(path *self) {
  self->base.lowest = self->base.lowest_before = self->delay;
  self->queue = 0;
  self->bottleneck.queued = (gap_sum){0};
}

void path_restart(path *self) {
  self->slices = (slices){0};
  loss_restart(&self->loss);
}
