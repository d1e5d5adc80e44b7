#include "support/link.h"

#include <math.h>

#define CODEL_TARGET (5 * WEIR_MS)
#define CODEL_INTERVAL (100 * WEIR_MS)

enum { MTU_BYTES = 1500 };

static weir_time time_to_send(const sim_link *link, size_t wire_size) {
  return (weir_time)(8 * (double)wire_size / link->bitrate * WEIR_SECOND);
}

// RFC 8289 §5. In a FIFO it is known on entry when a packet will reach the head, and after what
// wait.
static bool codel_drops(sim_link *link, weir_time at_head, weir_time wait) {
  struct sim_codel *state = &link->aqm;
  if (wait < MAX_OF(CODEL_TARGET, time_to_send(link, MTU_BYTES))) {
    state->may_drop_at = 0;
    state->dropping = false;
    return false;
  }
  if (!state->may_drop_at) state->may_drop_at = at_head + CODEL_INTERVAL;
  if (at_head < (state->dropping ? state->next_drop_at : state->may_drop_at)) return false;
  if (state->dropping) {
    state->drops++;
  } else {
    unsigned last_time = state->drops - state->drops_before;
    bool recent = at_head - state->next_drop_at < 16 * CODEL_INTERVAL;
    state->drops = state->drops_before = recent ? MAX_OF(last_time, 1) : 1;
    state->next_drop_at = at_head;
    state->dropping = true;
  }
  state->next_drop_at += (weir_time)(CODEL_INTERVAL / sqrt(state->drops));
  return true;
}

static weir_time about(weir_time time) {
  return time / 2 + test_random((uint32_t)time);
}

static bool enqueue(sim_link *link, weir_time now, size_t wire_size) {
  weir_time start = MAX_OF(link->busy_until, now);
  if (link->stall > 0 && start >= link->next_stall_at) {
    if (link->next_stall_at) start += about(link->stall);
    link->busy_until = start;
    link->next_stall_at = start + about(link->stall_interval);
  }
  weir_time wait = start - now;
  if (wait > link->queue || (link->codel && codel_drops(link, start, wait))) {
    link->overflows++;
    return false;
  }
  link->queue_histogram[MIN_OF((size_t)(wait / WEIR_MS), COUNT_OF(link->queue_histogram) - 1)]++;
  link->busy_until = start + time_to_send(link, wire_size);
  return true;
}

// RFC 8868 §4.5.3: half of a bell, which ends at three standard deviations.
static weir_time half_bell(weir_time most) {
  weir_time sum = 0;
  for (int i = 0; i < 3; i++) sum += test_random(2 * (uint32_t)most / 3);
  return MAX_OF(sum - most, most - sum);
}

weir_time sim_link_carry(sim_link *link, weir_time now, size_t wire_size) {
  if (link->down || test_chance(link->loss)) return WEIR_NEVER;
  if (link->bitrate > 0 && !enqueue(link, now, wire_size)) return WEIR_NEVER;
  link->bytes += wire_size;
  weir_time arrival = (link->polices ? now : MAX_OF(link->busy_until, now)) + link->delay;
  if (link->ordered_jitter > 0) {
    weir_time behind_last = link->last_arrival + time_to_send(link, wire_size);
    weir_time jittered = arrival + half_bell(link->ordered_jitter);
    arrival = MAX_OF(jittered, behind_last);
  }
  if (link->slot > 0) arrival += link->slot - arrival % link->slot;
  link->last_arrival = arrival;
  return arrival + test_random((uint32_t)link->jitter + 1);
}

void sim_link_reset_counts(sim_link *link) {
  link->bytes = link->overflows = 0;
  memset(link->queue_histogram, 0, sizeof link->queue_histogram);
}

weir_time sim_link_queue_percentile(const sim_link *link, double share) {
  double total = 0;
  for (size_t i = 0; i < COUNT_OF(link->queue_histogram); i++) total += link->queue_histogram[i];
  weir_time ms = 0;
  for (double seen = link->queue_histogram[0]; seen < share * total;)
    seen += link->queue_histogram[++ms];
  return ms * WEIR_MS;
}
