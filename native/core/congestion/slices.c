#include "congestion/slices.h"

#include "base/util.h"

#define SLICE_TIME (25 * WEIR_MS)
#define LONGEST_WINDOW (500 * WEIR_MS)
// An arrival this far in the past means that the peer's clock has been set back.
#define CLOCK_STEP (2 * WEIR_SECOND)

static size_t kept(const slices *self) {
  return MIN_OF(self->count, MAX_SLICES);
}

static const struct time_slice *slice_of_age(const slices *self, size_t age) {
  return &self->ring[(self->count - 1 - age) % MAX_SLICES];
}

static weir_time time_since(const slices *self, size_t age) {
  return slice_of_age(self, 0)->ended_at - slice_of_age(self, age)->ended_at;
}

void slices_add(slices *self, const arrival *packet) {
  if (packet->arrived_at < self->began_at - CLOCK_STEP) self->count = 0;
  if (self->count == 0 || packet->arrived_at - self->began_at >= SLICE_TIME) {
    self->began_at = packet->arrived_at;
    self->ring[self->count++ % MAX_SLICES] =
        (struct time_slice){.ended_at = packet->arrived_at, .lowest_delay = WEIR_NEVER};
  }
  struct time_slice *newest = &self->ring[(self->count - 1) % MAX_SLICES];
  newest->ended_at = MAX_OF(newest->ended_at, packet->arrived_at);
  newest->lowest_delay = MIN_OF(newest->lowest_delay, delay_of(packet));
  newest->packets++;
  size_t bytes = packet->bytes + self->undated_bytes;
  newest->bytes += (uint32_t)MIN_OF(bytes, UINT32_MAX - newest->bytes);
  self->undated_bytes = 0;
}

void slices_add_bytes(slices *self, size_t bytes) {
  self->undated_bytes = MIN_OF(self->undated_bytes + bytes, INT32_MAX);
}

delay_range slices_delays(const slices *self, weir_time window, uint64_t packets) {
  delay_range range = {WEIR_NEVER, INT64_MIN, 0};
  for (size_t age = 0; age < kept(self); age++) {
    if (time_since(self, age) >= (range.packets >= packets ? window : LONGEST_WINDOW)) break;
    const struct time_slice *each = slice_of_age(self, age);
    range.lowest = MIN_OF(range.lowest, each->lowest_delay);
    range.highest = MAX_OF(range.highest, each->lowest_delay);
    range.packets += each->packets;
  }
  return range;
}

double slices_bitrate(const slices *self, weir_time window) {
  double bytes = 0;
  for (size_t age = 0; age < kept(self); age++) {
    weir_time span = time_since(self, age);
    if (span >= window) return 8 * bytes / seconds_of(span);
    bytes += slice_of_age(self, age)->bytes;
  }
  return 0;
}
