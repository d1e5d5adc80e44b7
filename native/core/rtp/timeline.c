#include "rtp/timeline.h"

// A timestamp that strays this far from the passing of time has jumped.
#define MAX_STRAY (10 * WEIR_SECOND)
// Reports that disagree by less are noise; by more, they come from another clock.
#define MIN_CORRECTION (5 * WEIR_MS)
#define MAX_CORRECTION (5 * WEIR_SECOND)

static weir_time uncorrected_time(const stream_clock *clock, uint32_t timestamp) {
  int64_t ticks = unwrap(clock->last_ticks, timestamp, 32);
  return clock->anchor_time + time_of_ticks(ticks - clock->anchor_ticks, clock->rate);
}

weir_time stream_clock_time(const stream_clock *clock, uint32_t timestamp) {
  return uncorrected_time(clock, timestamp) + clock->correction;
}

void stream_clock_advance(stream_clock *clock, uint32_t timestamp, uint32_t rate, weir_time now) {
  int64_t ticks = unwrap(clock->last_ticks, timestamp, 32);
  weir_time step = time_of_ticks(ticks - clock->last_ticks, rate);
  weir_time passed = now - clock->last_arrival;
  if (rate != clock->rate || step < -MAX_STRAY / 4 || step > passed + MAX_STRAY ||
      step < passed - MAX_STRAY || ticks >= MAX_UNWRAPPED_TICKS) {
    clock->anchor_time =
        clock->rate ? uncorrected_time(clock, (uint32_t)clock->last_ticks) + MAX_OF(passed, 1)
                    : now;
    clock->anchor_ticks = clock->last_ticks = timestamp;
    clock->rate = rate;
  } else if (step > 0) {
    weir_time owed = clock->wanted_correction - clock->correction;
    clock->correction += CLAMP(owed, -step / 4, step / 4);
    clock->last_ticks = ticks;
  }
  clock->last_arrival = now;
}

void stream_clock_align(stream_clock *clock, timeline *shared, const rtcp_sender_info *report) {
  if (!clock->rate || report->ntp == 0) return;
  weir_time offset = uncorrected_time(clock, report->rtp_timestamp) - wall_of_ntp(report->ntp);
  if (!shared->anchored) *shared = (timeline){true, offset};
  weir_time change = shared->offset - offset - clock->wanted_correction;
  weir_time size = MAX_OF(change, -change);
  if (size > MIN_CORRECTION && size < MAX_CORRECTION) clock->wanted_correction += change;
}
