#include "base/memory.h"
#include "frames/track.h"
#include "weir_mirror.h"

// A report lists every sender, so the changes of many make one.
#define REPORT_INTERVAL (20 * WEIR_MS)

struct weir_replica_report {
  size_t count;
  track_sink proxies[];  // one for each sender
};

struct weir_relay {
  track_sink sink;
  weir_relay_callback *on_frame;
  void *user;
  weir_replica_report *senders;
};

struct weir_replica {
  track_feeder feeder;
  weir_replica_callback *on_report;
  void *user;
  timer report_timer;
  weir_time reported_at;
};

static weir_delivery relay_frame(track_sink *sink, weir_frame *frame) {
  weir_relay *self = OWNER(sink, weir_relay, sink);
  // Even with no senders, since one may have joined whose report is still on its way.
  bool lost =
      self->on_frame(self->user, frame, track_is_shared(sink->track), sink->track->core->now);
  return (weir_delivery){.wants_keyframe = lost && self->senders && self->senders->count > 0};
}

weir_relay *weir_relay_create(weir_track *track, weir_relay_callback *on_frame, void *user,
                              weir_replica_settings *settings) {
  weir_relay *self = memory_alloc(sizeof *self);
  if (!self) return NULL;
  *self = (weir_relay){.sink.deliver = relay_frame, .on_frame = on_frame, .user = user};
  const frame_cache *cache = &track->cache;
  *settings = (weir_replica_settings){.video = track->video,
                                      .codecs_on_demand = track->codecs_on_demand,
                                      .cache_bytes = cache->max_bytes};
  if (!cache->whole && ring_count(&cache->frames) > 0) {
    settings->still = weir_frame_ref(frame_cache_at(cache, cache->frames.first));
  }
  track_attach_relay(track, &self->sink);
  return self;
}

void weir_relay_send_cache(weir_relay *relay) {
  const frame_cache *cache = &relay->sink.track->cache;
  for (int64_t i = cache->frames.first; cache->whole && i < cache->frames.end; i++) {
    relay_frame(&relay->sink, frame_cache_at(cache, i));
  }
}

// The new ones join before the old ones leave, or a receiver would take its track for unread.
static void replace_senders(weir_relay *self, weir_replica_report *senders) {
  weir_replica_report *old = self->senders;
  self->senders = senders;
  for (size_t i = 0; senders && i < senders->count; i++) {
    track_sink *proxy = &senders->proxies[i];
    double bitrate = proxy->bitrate;
    proxy->bitrate = 0;
    track_attach(self->sink.track, proxy);
    track_set_bitrate(proxy, bitrate);
  }
  for (size_t i = 0; old && i < old->count; i++) track_detach(&old->proxies[i]);
  weir_replica_report_destroy(old);
}

void weir_relay_take_report(weir_relay *relay, weir_replica_report *report, bool wants_keyframe) {
  if (report) replace_senders(relay, report);
  if (wants_keyframe) weir_track_request_keyframe(relay->sink.track);
}

void weir_relay_destroy(weir_relay *relay) {
  if (!relay) return;
  replace_senders(relay, NULL);
  track_detach(&relay->sink);
  memory_free(relay);
}

static weir_delivery ignore_frame(track_sink *sink, weir_frame *frame) {
  (void)sink, (void)frame;
  return (weir_delivery){0};
}

static weir_replica_report *list_senders(const weir_track *track) {
  size_t count = 0;
  LIST_EACH(sink, &track->sinks, track_sink, link) count++;
  weir_replica_report *made = memory_alloc(sizeof *made + count * sizeof *made->proxies);
  if (!made) return NULL;
  LIST_EACH(sink, &track->sinks, track_sink, link) {
    made->proxies[made->count++] = (track_sink){.deliver = ignore_frame,
                                                .codec = sink->codec,
                                                .fraction_lost = sink->fraction_lost,
                                                .bitrate = sink->bitrate};
  }
  return made;
}

void weir_replica_report_destroy(weir_replica_report *report) {
  memory_free(report);
}

static void send_report(weir_replica *self, bool wants_keyframe) {
  const weir_track *track = self->feeder.track;
  weir_replica_report *report = list_senders(track);
  self->reported_at = track->core->now;
  timer_stop(&self->report_timer);
  if (!report) timer_start(&self->report_timer, REPORT_INTERVAL);
  self->on_report(self->user, report, wants_keyframe);
}

static void on_report_due(timer *fired) {
  send_report(OWNER(fired, weir_replica, report_timer), false);
}

static void request_keyframe(track_feeder *feeder) {
  send_report(OWNER(feeder, weir_replica, feeder), true);
}

static void schedule_report(track_feeder *feeder) {
  weir_replica *self = OWNER(feeder, weir_replica, feeder);
  weir_time since = feeder->track->core->now - self->reported_at;
  timer_start_within(&self->report_timer, REPORT_INTERVAL - since);
}

weir_replica *weir_replica_create(weir_core *core, const weir_replica_settings *settings,
                                  weir_replica_callback *on_report, void *user) {
  weir_replica *self = memory_alloc(sizeof *self);
  weir_track *track = self ? weir_track_create(core, settings->video, NULL) : NULL;
  if (!track) {
    memory_free(self);
    weir_frame_unref(settings->still);
    return NULL;
  }
  weir_track_encode_on_demand(track, settings->codecs_on_demand);
  weir_track_cache_frames(track, settings->cache_bytes);
  if (settings->still) frame_cache_add(&track->cache, settings->still);
  weir_frame_unref(settings->still);
  track->cache.whole = false;
  *self = (weir_replica){.feeder = {.request_keyframe = request_keyframe,
                                    .on_unread = schedule_report,
                                    .on_sinks_changed = schedule_report,
                                    .track = track},
                         .on_report = on_report,
                         .user = user};
  timer_init(&self->report_timer, core, on_report_due);
  track->feeder = &self->feeder;
  return self;
}

void weir_replica_destroy(weir_replica *replica) {
  if (!replica) return;
  weir_track_destroy(replica->feeder.track);
  timer_stop(&replica->report_timer);
  memory_free(replica);
}

weir_track *weir_replica_track(const weir_replica *replica) {
  return replica->feeder.track;
}

void weir_replica_deliver(weir_replica *replica, weir_frame *frame, bool shared) {
  replica->feeder.feeds_others = shared;
  track_deliver(replica->feeder.track, frame);
}
