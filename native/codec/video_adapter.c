#include "codec/video_adapter.h"

#include <math.h>

#include "base/util.h"

// A new size costs a keyframe, so the bitrate must stay low a while before a step down, and stay
// high for longer, with a margin, before a step up.
#define SHORTAGE_TIME (500 * WEIR_MS)
#define PLENTY_TIME (2 * WEIR_SECOND)
#define PLENTY_MARGIN 1.25
// Without the margin, which a maxBitrate may rule out, a step up waits this long.
#define ENOUGH_TIME (10 * WEIR_SECOND)
// Below this share of the bitrate that suits a size, a smaller picture looks better.
#define LEAST_SHARE 0.2
#define LEAST_BITRATE 10e3

#define CPU_WINDOW WEIR_SECOND
#define BUSY_SHARE 0.85
// One rung up costs at most 2.25 times the CPU, which from here stays below BUSY_SHARE.
#define IDLE_SHARE 0.35
#define RELAPSE_TIME (10 * WEIR_SECOND)
// Rate control assumes at least this frame rate, so that a slow source makes no huge frames.
#define LEAST_PLANNED_FPS 5.0

enum { RUNGS = 8, LEAST_PIXELS = 160 * 90, BUSY_WINDOWS = 2, IDLE_WINDOWS = 3, MAX_RELAPSES = 4 };

// Shares of the width and height, and of the frame rate.
static const double sides[][RUNGS] = {
    [VIDEO_BALANCED] = {1, 0.75, 0.5, 0.5, 0.375, 0.375, 0.25, 0.25},
    [VIDEO_MAINTAIN_FRAMERATE] = {1, 0.75, 0.5, 0.375, 0.25, 0.1875, 0.125, 0.09375},
    [VIDEO_MAINTAIN_RESOLUTION] = {1, 1, 1, 1, 1, 1, 1, 1}};
static const double rates[][RUNGS] = {
    [VIDEO_BALANCED] = {1, 1, 1, 2. / 3, 2. / 3, 0.5, 0.5, 0.25},
    [VIDEO_MAINTAIN_FRAMERATE] = {1, 1, 1, 1, 1, 1, 1, 1},
    [VIDEO_MAINTAIN_RESOLUTION] = {1, 2. / 3, 0.5, 1. / 3, 0.2, 0.125, 1. / 15, 1. / 30}};

// Matches browsers' maximum bitrate at 720p, and is close to theirs at other sizes.
static double suited_bitrate(video_size size) {
  return 2.5e6 * pow((double)video_pixels(size) / (1280 * 720), 0.65);
}

// H.264 has only even sides.
static int scaled_side(const video_constraints *constraints, int side, double share) {
  int scaled = (int)(side * share + 1e-6);
  return MAX_OF(constraints->min_side > 1 ? scaled & ~1 : scaled, constraints->min_side);
}

static video_size size_at(const video_constraints *constraints, video_size source, unsigned rung) {
  double pixels = (double)video_pixels(source);
  double top = fmin(1 / constraints->scale_down_by, sqrt(constraints->max_pixels / pixels));
  double share =
      fmax(top * sides[constraints->preference][rung], fmin(top, sqrt(LEAST_PIXELS / pixels)));
  return (video_size){scaled_side(constraints, source.width, share),
                      scaled_side(constraints, source.height, share)};
}

static unsigned highest_rung_for(const video_constraints *constraints, video_size source,
                                 double fps, double bitrate) {
  unsigned rung = 0;
  for (; rung < RUNGS - 1; rung++) {
    double pace = sqrt(fps * rates[constraints->preference][rung] / 30);
    if (bitrate >= LEAST_SHARE * suited_bitrate(size_at(constraints, source, rung)) * pace) break;
  }
  return rung;
}

static bool has_lasted(weir_time *since, bool holds, weir_time duration, weir_time now) {
  if (!holds || !*since) *since = holds ? now : 0;
  return holds && now - *since >= duration;
}

static void follow_link(video_adapter *self, video_size source, double fps, double bitrate,
                        weir_time now) {
  unsigned needed = highest_rung_for(&self->constraints, source, fps, bitrate);
  unsigned safe = highest_rung_for(&self->constraints, source, fps, bitrate / PLENTY_MARGIN);
  bool falls = has_lasted(&self->link_short_since, needed > self->link_rung, SHORTAGE_TIME, now);
  bool rises = has_lasted(&self->link_ample_since, safe < self->link_rung, PLENTY_TIME, now);
  bool holds = has_lasted(&self->link_enough_since, needed < self->link_rung, ENOUGH_TIME, now);
  if (self->started && !falls && !rises && !holds) return;
  self->link_rung = rises ? safe : needed;
  self->link_short_since = self->link_enough_since = self->link_ample_since = 0;
}

static void follow_cpu(video_adapter *self, weir_time now) {
  if (now - self->window_start < CPU_WINDOW) return;
  double share = (double)self->busy / (double)(now - self->window_start);
  self->window_start = now;
  self->busy = 0;
  self->busy_windows = share > BUSY_SHARE ? self->busy_windows + 1 : 0;
  self->idle_windows = share < IDLE_SHARE ? self->idle_windows + 1 : 0;
  if (self->busy_windows == BUSY_WINDOWS) {
    // Each step up that has to be taken back doubles the wait before the next.
    bool relapsed = self->cpu_eased_at && now - self->cpu_eased_at < RELAPSE_TIME;
    self->cpu_relapses = relapsed ? MIN_OF(self->cpu_relapses + 1, MAX_RELAPSES) : 0;
    self->cpu_rung = MIN_OF(self->rung + 1, RUNGS - 1);
    self->busy_windows = 0;
  } else if (self->cpu_rung > 0 && self->idle_windows >= (unsigned)IDLE_WINDOWS
                                                             << self->cpu_relapses) {
    self->cpu_rung--;
    self->cpu_eased_at = now;
    self->idle_windows = 0;
  }
}

video_plan video_adapter_plan(video_adapter *adapter, video_size source, double source_fps,
                              double available, weir_time now) {
  const video_constraints *constraints = &adapter->constraints;
  double fps = fmin(source_fps, constraints->max_fps);
  double most = constraints->max_bitrate > 0 ? constraints->max_bitrate
                                             : suited_bitrate(size_at(constraints, source, 0));
  double bitrate = available > 0 ? fmin(available, most) : most;
  if (!adapter->started) adapter->window_start = now;
  follow_link(adapter, source, fps, available > 0 ? bitrate : INFINITY, now);
  follow_cpu(adapter, now);
  adapter->started = true;

  video_size before = size_at(constraints, source, adapter->rung);
  unsigned rung = adapter->rung = MAX_OF(adapter->link_rung, adapter->cpu_rung);
  double rate = rates[constraints->preference][rung];
  video_plan plan = {
      .size = size_at(constraints, source, rung),
      .rate = {fmax(bitrate, LEAST_BITRATE), fmax(fps * rate, LEAST_PLANNED_FPS)},
      .max_fps = rate < 1 ? fmax(fps * rate, fmin(fps, 1)) : constraints->max_fps,
      .limit = rung == adapter->link_rung ? VIDEO_LIMITED_BY_BANDWIDTH : VIDEO_LIMITED_BY_CPU};
  if (rung == 0) plan.limit = VIDEO_UNLIMITED;
  plan.size_adapted = video_pixels(plan.size) != video_pixels(before);
  return plan;
}

void video_adapter_add_work(video_adapter *adapter, weir_time busy) {
  adapter->busy += busy;
}
