// Chooses the size, frame rate and bitrate at which a source is encoded. When the link or the
// processor falls short it goes down a ladder of cheaper choices, and later up again.
#ifndef WEIR_CODEC_VIDEO_ADAPTER_H
#define WEIR_CODEC_VIDEO_ADAPTER_H

#include "video/video.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum video_preference {
  VIDEO_BALANCED,
  VIDEO_MAINTAIN_FRAMERATE,
  VIDEO_MAINTAIN_RESOLUTION,
} video_preference;

typedef enum video_limit {
  VIDEO_UNLIMITED,
  VIDEO_LIMITED_BY_CPU,
  VIDEO_LIMITED_BY_BANDWIDTH,
  VIDEO_LIMIT_COUNT,
} video_limit;

typedef struct video_constraints {
  video_preference preference;
  double scale_down_by, max_fps;
  double max_bitrate;  // or 0 for what suits the size
  int min_side, max_pixels;
} video_constraints;

typedef struct video_plan {
  video_size size;
  video_rate rate;
  double max_fps;
  video_limit limit;
  bool size_adapted;  // the limit has just changed the size
} video_plan;

// Starts zeroed but for the constraints. A rung of 0 is the top.
typedef struct video_adapter {
  video_constraints constraints;
  bool started;
  unsigned rung, link_rung, cpu_rung;
  weir_time link_short_since, link_enough_since, link_ample_since;
  weir_time window_start, busy, cpu_eased_at;
  unsigned busy_windows, idle_windows, cpu_relapses;
} video_adapter;

// `available` is the link's bitrate, or 0 if there is none to heed.
video_plan video_adapter_plan(video_adapter *adapter, video_size source, double source_fps,
                              double available, weir_time now);
// The time that a picture has spent waiting for a thread and being encoded.
void video_adapter_add_work(video_adapter *adapter, weir_time busy);

#ifdef __cplusplus
}
#endif
#endif
