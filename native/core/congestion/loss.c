#include "congestion/loss.h"

#include <math.h>

#include "base/util.h"

#define MEMORY WEIR_SECOND
#define LASTING_MEMORY (2 * WEIR_SECOND)
// Few packets meet no queue on a busy link, so the noise takes longer to measure.
#define NOISE_MEMORY (10 * WEIR_SECOND)
// TCP's rate on shorter paths is no measure for a source that answers in tenths of a second.
#define SHORTEST_TCP_RTT (50 * WEIR_MS)
#define COLLAPSE_RATIO 0.25
// Above this, CUBIC behaves as Reno does, timeouts included.
#define CUBIC_REGION 0.02

enum { TCP_PACKET_BYTES = 1500 };

static void count(loss_count *counted, bool lost) {
  counted->packets++;
  counted->lost += lost;
}

static void fade(loss_count *counted, weir_time elapsed, weir_time memory) {
  double kept = fading(elapsed, memory);
  *counted = (loss_count){kept * counted->packets, kept * counted->lost};
}

static void note_overflow(loss_meter *self, weir_time sent_at, weir_time queue, weir_time rtt) {
  if (queue > 0) self->queue_depth += (queue - self->queue_depth) / (self->queue_depth ? 8 : 1);
  bool first = self->overflowed_at == 0;
  if (sent_at - self->overflowed_at < rtt) return;
  self->mean_interval += (self->open_interval - self->mean_interval) / (first ? 1 : 4);
  self->open_interval = 0;
  self->overflowed_at = sent_at;
}

void loss_add(loss_meter *self, weir_time sent_at, bool lost, weir_time queue, weir_time rtt) {
  count(&self->all, lost);
  count(&self->window, lost);
  count(queue > 0 ? &self->queued : &self->unqueued, lost);
  self->open_interval++;
  if (lost) self->lost_at = sent_at;
  // Heavy loss counts whatever the cause: a queue that has never been seen empty looks like none.
  if (lost && (queue > 0 || self->lasting_ratio > HEAVY_LOSS_RATIO))
    note_overflow(self, sent_at, queue, rtt);
}

void loss_add_excused(loss_meter *self, bool lost) {
  count(&self->all, lost);
  count(&self->window, false);
}

// By two and a half standard deviations, so that a few unlucky packets are no sign of anything.
static bool is_surely_above(const loss_count *counted, double ratio) {
  double explained = ratio * counted->packets;
  double excess = counted->lost - explained;
  return excess > 0 && excess * excess > 6 * explained + 1;
}

static void check_window(loss_meter *self, weir_time now) {
  self->heavy = is_surely_above(&self->window, HEAVY_LOSS_RATIO);
  self->collapsed = is_surely_above(&self->window, COLLAPSE_RATIO);
  if (!self->heavy && now - self->window_began_at < MEMORY) return;
  self->window = (loss_count){0};
  self->window_began_at = now;
}

void loss_update(loss_meter *self, weir_time now, weir_time elapsed) {
  double packets = MAX_OF(self->all.packets, 1);
  // The margins are for the error in the noise's ratio, and for chance.
  double noise = self->queued.packets * self->unqueued.lost / (self->unqueued.packets + 10);
  double overflow = self->queued.lost - 1.2 * noise - 1.5 * sqrt(noise);
  self->ratio = self->all.lost / packets;
  self->overflow_ratio = MAX_OF(overflow, 0) / packets;
  self->lasting_ratio +=
      (self->ratio - self->lasting_ratio) * (1 - fading(elapsed, LASTING_MEMORY));
  fade(&self->all, elapsed, MEMORY);
  fade(&self->queued, elapsed, MEMORY);
  fade(&self->unqueued, elapsed, NOISE_MEMORY);
  check_window(self, now);
}

void loss_restart(loss_meter *self) {
  self->all = self->queued = self->unqueued = self->window = (loss_count){0};
  self->ratio = self->overflow_ratio = self->lasting_ratio = 0;
}

bool loss_overflowed_since(const loss_meter *self, weir_time since) {
  return self->overflowed_at != 0 && self->overflowed_at > since;
}

double loss_tcp_bitrate(const loss_meter *self, weir_time rtt) {
  double mean = self->mean_interval;
  if (mean == 0) return INFINITY;
  double p = 1 / MAX_OF(mean, mean + (self->open_interval - mean) / 4);
  double seconds = seconds_of(MAX_OF(rtt, SHORTEST_TCP_RTT));
  // Windows in packets, by RFC 5348 §3.1 and RFC 9438 §5.1.
  double reno = 1 / (sqrt(2 * p / 3) + 12 * sqrt(3 * p / 8) * p * (1 + 32 * p * p));
  double cubic = p < CUBIC_REGION ? 1.054 * pow(seconds / p, 0.75) : 0;
  return 8.0 * TCP_PACKET_BYTES * MAX_OF(reno, cubic) / seconds;
}
