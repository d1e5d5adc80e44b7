#include "codec/smoothness.h"

#include "base/util.h"

#define PAUSE (5 * WEIR_SECOND)
#define FREEZE_EXCESS (150 * WEIR_MS)

// As in browsers, no freeze is counted until the average has this many gaps.
enum { LEAST_GAPS = 5 };

static bool is_freeze(const smoothness *meter, weir_time gap) {
  weir_time count = (weir_time)MIN_OF(meter->gap_count, SMOOTHNESS_WINDOW);
  if (count < LEAST_GAPS) return false;
  weir_time sum = 0;
  for (weir_time i = 0; i < count; i++) sum += meter->gaps[i];
  weir_time average = sum / count;
  return gap >= MAX_OF(3 * average, average + FREEZE_EXCESS);
}

void smoothness_add_picture(smoothness *meter, weir_time now) {
  weir_time last_at = meter->last_at;
  meter->last_at = now;
  if (!last_at) return;
  weir_time gap = now - last_at;
  double seconds = seconds_of(gap);
  meter->delay += seconds;
  meter->squared_delay += seconds * seconds;
  if (gap > PAUSE) {
    meter->pauses++;
    meter->paused += seconds;
    return;
  }
  if (is_freeze(meter, gap)) {
    meter->freezes++;
    meter->frozen += seconds;
  }
  meter->gaps[meter->gap_count++ % SMOOTHNESS_WINDOW] = gap;
}
