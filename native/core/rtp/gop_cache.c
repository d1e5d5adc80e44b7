// A viewer who needs a keyframe starts at the cached one, and sees the frames since then sped up
// until it is level with the others. One burst of them all would be more than most links can take.
#include "rtp/sender.h"

#define SPEED_UP 4
#define MIN_STEP (2 * WEIR_MS)
#define MAX_STEP (25 * WEIR_MS)
// A viewer repeats its request until the keyframe has arrived.
#define RESTART_INTERVAL (400 * WEIR_MS)

void sender_start_from_gop_cache(weir_sender *sender) {
  const frame_cache *cache = &sender->sink.track->cache;
  weir_time now = sender->core->now;
  if (ring_count(&cache->frames) == 0) return;
  if (sender->catch_up.started_at && now - sender->catch_up.started_at < RESTART_INTERVAL) return;
  sender->catch_up.started_at = now;
  sender->catch_up.next = cache->frames.first;
  timer_start(&sender->catch_up.timer, 0);
}

void sender_on_cached_frame_due(timer *fired) {
  weir_sender *sender = OWNER(fired, weir_sender, catch_up.timer);
  const frame_cache *cache = sender->sink.track ? &sender->sink.track->cache : NULL;
  if (!cache || !ring_has(&cache->frames, sender->catch_up.next)) {
    sender->awaits_keyframe = true;
    return;
  }
  // The link sets the pace when it is the slower.
  if (sender->outbox.waiting_bytes > 0) {
    timer_start(fired, MIN_STEP);
    return;
  }
  weir_frame *frame = frame_cache_at(cache, sender->catch_up.next++);
  sender->clock.continuous = false;
  sender_send_frame(sender, frame, sender->core->now);
  sender->clock.continuous = false;
  if (sender->catch_up.next < cache->frames.end && !sender->awaits_keyframe) {
    weir_time interval = frame_cache_at(cache, sender->catch_up.next)->timestamp - frame->timestamp;
    timer_start(fired, CLAMP(interval / SPEED_UP, MIN_STEP, MAX_STEP));
  } else if (!cache->whole) {
    sender->awaits_keyframe = true;
  }
}
