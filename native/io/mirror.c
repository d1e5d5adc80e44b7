#include "io/mirror.h"

#include <pthread.h>

#include "base/memory.h"
#include "base/util.h"
#include "weir_mirror.h"

// For a thread that is held up. With the bytes below, these bound the frames on their way to it.
#define MAX_WAIT (2 * WEIR_SECOND)

enum { MAX_WAITING_BYTES = 2 * WEIR_MAX_FRAME_BYTES };

struct io_mirror {
  struct {
    io_loop *loop;
    io_task take_report, finish;
    weir_relay *relay;
  } source;

  struct {
    io_loop *loop;
    io_task open, take_frames, close;
    weir_replica_settings settings;
    weir_replica *replica;
  } target;

  pthread_mutex_t mutex;  // for the rest
  weir_queue *frames;
  weir_replica_report *report;
  bool shared, wants_keyframe;
  bool frames_posted, report_posted;
};

static void post_once(io_loop *loop, io_task *task, bool *posted) {
  if (!*posted) io_loop_post(loop, task);
  *posted = true;
}

static bool post_frame(void *user, weir_frame *frame, bool shared, weir_time now) {
  io_mirror *self = user;
  pthread_mutex_lock(&self->mutex);
  bool wants_keyframe = weir_queue_push(self->frames, frame, now).wants_keyframe;
  self->shared = shared;
  post_once(self->target.loop, &self->target.take_frames, &self->frames_posted);
  pthread_mutex_unlock(&self->mutex);
  return wants_keyframe;
}

static weir_frame *next_frame(io_mirror *self, bool *shared) {
  pthread_mutex_lock(&self->mutex);
  weir_frame *frame = weir_queue_pop(self->frames, io_now(), &(bool){false});
  self->frames_posted = frame != NULL;
  *shared = self->shared;
  pthread_mutex_unlock(&self->mutex);
  return frame;
}

static void take_frames(io_task *task) {
  io_mirror *self = OWNER(task, io_mirror, target.take_frames);
  bool shared = false;
  for (weir_frame *frame = NULL; (frame = next_frame(self, &shared)); weir_frame_unref(frame)) {
    if (self->target.replica) weir_replica_deliver(self->target.replica, frame, shared);
  }
}

static void post_report(void *user, weir_replica_report *report, bool wants_keyframe) {
  io_mirror *self = user;
  pthread_mutex_lock(&self->mutex);
  weir_replica_report_destroy(self->report);
  self->report = report;
  self->wants_keyframe |= wants_keyframe;
  post_once(self->source.loop, &self->source.take_report, &self->report_posted);
  pthread_mutex_unlock(&self->mutex);
}

static void take_report(io_task *task) {
  io_mirror *self = OWNER(task, io_mirror, source.take_report);
  if (!self->source.relay) return;
  pthread_mutex_lock(&self->mutex);
  weir_replica_report *report = self->report;
  bool wants_keyframe = self->wants_keyframe;
  self->report = NULL;
  self->wants_keyframe = self->report_posted = false;
  pthread_mutex_unlock(&self->mutex);
  weir_relay_take_report(self->source.relay, report, wants_keyframe);
}

static void open_replica(io_task *task) {
  io_mirror *self = OWNER(task, io_mirror, target.open);
  self->target.replica = weir_replica_create(io_loop_core(self->target.loop),
                                             &self->target.settings, post_report, self);
}

static void close_replica(io_task *task) {
  io_mirror *self = OWNER(task, io_mirror, target.close);
  weir_replica_destroy(self->target.replica);
  io_loop_post(self->source.loop, &self->source.finish);
}

static void finish(io_task *task) {
  io_mirror *self = OWNER(task, io_mirror, source.finish);
  weir_queue_destroy(self->frames);
  pthread_mutex_destroy(&self->mutex);
  weir_replica_report_destroy(self->report);
  memory_free(self);
}

io_mirror *io_mirror_create(weir_track *original, io_loop *source, io_loop *target) {
  io_mirror *self = memory_alloc(sizeof *self);
  if (!self) return NULL;
  *self =
      (io_mirror){.source = {.loop = source, .take_report.run = take_report, .finish.run = finish},
                  .target = {.loop = target,
                             .open.run = open_replica,
                             .take_frames.run = take_frames,
                             .close.run = close_replica}};
  weir_replica_settings *settings = &self->target.settings;
  self->source.relay = weir_relay_create(original, post_frame, self, settings);
  self->frames = weir_queue_create(MAX_WAITING_BYTES + settings->cache_bytes, MAX_WAIT);
  if (!self->source.relay || !self->frames) {
    weir_queue_destroy(self->frames);
    weir_frame_unref(settings->still);
    weir_relay_destroy(self->source.relay);
    memory_free(self);
    return NULL;
  }
  pthread_mutex_init(&self->mutex, NULL);
  io_loop_post(target, &self->target.open);
  weir_relay_send_cache(self->source.relay);
  return self;
}

weir_track *io_mirror_track(const io_mirror *mirror) {
  return mirror->target.replica ? weir_replica_track(mirror->target.replica) : NULL;
}

void io_mirror_destroy(io_mirror *mirror) {
  if (!mirror) return;
  weir_relay_destroy(mirror->source.relay);
  mirror->source.relay = NULL;
  io_loop_post(mirror->target.loop, &mirror->target.close);
}
