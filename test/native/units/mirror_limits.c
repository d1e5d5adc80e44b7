// Goes past the age limit of frames on their way to another I/O thread. It takes real time.
#include <semaphore.h>
#include <time.h>

#include "frames/track.h"
#include "io/mirror.h"
#include "support/test.h"

static io_loop *source_loop, *target_loop;
static weir_track *track;
static io_mirror *mirror;
static weir_subscription *subscription;
static uint8_t frames_written, frames_read, first_read;
static sem_t done, released;

typedef struct step {
  io_task task;
  void (*run)(void);
} step;

static void run_step(io_task *task) {
  OWNER(task, step, task)->run();
  sem_post(&done);
}

static void run_on(io_loop *loop, void (*run)(void)) {
  step wanted = {{.run = run_step}, run};
  io_loop_post(loop, &wanted.task);
  sem_wait(&done);
}

static weir_delivery note_frame(void *user, weir_frame *frame, weir_time now) {
  (void)user, (void)now;
  if (frames_read++ == 0) first_read = frame->data[0];
  return (weir_delivery){0};
}

static void ignore_request(void *user) {
  (void)user;
}

static void nothing(void) {}

static void open_source(void) {
  track = weir_track_create(io_loop_core(source_loop), true, NULL);
  mirror = io_mirror_create(track, source_loop, target_loop);
}

static void open_target(void) {
  subscription = weir_track_subscribe(io_mirror_track(mirror), NULL);
}

static void hold_up(io_task *task) {
  (void)task;
  sem_wait(&released);
}

// Ten numbered frames, of which every eighth since the start is a keyframe.
static void write_frames(void) {
  for (int i = 0; i < 10; i++, frames_written++) {
    weir_frame *frame = weir_frame_copy_of(bytes_of(&frames_written, 1));
    frame->codec = WEIR_CODEC_VP8;
    frame->key = frames_written % 8 == 0;
    weir_track_write_frame(track, frame);
    weir_frame_unref(frame);
  }
}

static void close_source(void) {
  io_mirror_destroy(mirror);
  weir_track_destroy(track);
}

static void close_target(void) {
  weir_subscription_destroy(subscription);
}

// Limit: Frames waiting for another I/O thread
TEST(frames_that_wait_too_long_for_another_thread_are_skipped_up_to_a_keyframe) {
  weir_callbacks callbacks = {.on_frame = note_frame, .on_keyframe_request = ignore_request};
  sem_init(&done, 0, 0);
  sem_init(&released, 0, 0);
  source_loop = io_loop_start(&callbacks, nothing);
  target_loop = io_loop_start(&callbacks, nothing);
  run_on(source_loop, open_source);
  run_on(target_loop, open_target);

  io_task holding = {.run = hold_up};
  io_loop_post(target_loop, &holding);
  run_on(source_loop, write_frames);
  nanosleep(&(struct timespec){.tv_sec = 2, .tv_nsec = 100L * 1000 * 1000}, NULL);
  run_on(source_loop, write_frames);
  sem_post(&released);

  run_on(source_loop, close_source);
  run_on(target_loop, close_target);
  run_on(source_loop, nothing);
  CHECK_EQUAL(first_read, 16);
  CHECK_EQUAL(frames_read, 4);
}
