#include <semaphore.h>
#include <time.h>

#include "base/util.h"
#include "io/mirror.h"
#include "support/test.h"

enum { FRAME_BYTES = 1024 * 1024, FRAMES = 100 };

static io_loop *source, *target;
static weir_track *track;
static io_mirror *mirror;
static weir_subscription *near_reader, *far_reader;
static unsigned near_frames, far_frames;
static uint8_t frames_written, first_far_frame;
static sem_t done, released;

typedef struct step {
  io_task task;
  void (*run)(void);
} step;

static void run_step(io_task *task) {
  OWNER(task, step, task)->run();
  sem_post(&done);
}

static void on(io_loop *loop, void (*run)(void)) {
  step wanted = {{.run = run_step}, run};
  io_loop_post(loop, &wanted.task);
  sem_wait(&done);
}

static weir_delivery count_frame(void *user, weir_frame *frame, weir_time now) {
  (void)now;
  CHECK(frame->key || *(unsigned *)user > 0);
  if (user == &far_frames && far_frames == 0) first_far_frame = frame->data[0];
  ++*(unsigned *)user;
  return (weir_delivery){0};
}

static void ignore_request(void *user) {
  (void)user;
}

static void nothing(void) {}

static void open_source(void) {
  track = weir_track_create(io_loop_core(source), true, NULL);
  near_reader = weir_track_subscribe(track, &near_frames);
  mirror = io_mirror_create(track, source, target);
}

static void open_target(void) {
  far_reader = weir_track_subscribe(io_mirror_track(mirror), &far_frames);
}

static void hold_up(io_task *task) {
  (void)task;
  sem_wait(&released);
}

// Each has its number as its first byte.
static void write_frame(size_t size, unsigned keyframe_interval) {
  weir_frame *frame = weir_frame_create(size);
  frame->codec = WEIR_CODEC_VP8;
  frame->key = frames_written % keyframe_interval == 0;
  frame->data[0] = frames_written++;
  weir_track_write_frame(track, frame);
  weir_frame_unref(frame);
}

static void write_large_frames(void) {
  for (int i = 0; i < FRAMES; i++) {
    write_frame(FRAME_BYTES, 10);
    CHECK(weir_usage_get().frames <= 16);
  }
}

static void write_ten_small_frames(void) {
  for (int i = 0; i < 10; i++) write_frame(1, 8);
}

static void close_source(void) {
  weir_subscription_destroy(near_reader);
  io_mirror_destroy(mirror);
  weir_track_destroy(track);
}

static void close_target(void) {
  weir_subscription_destroy(far_reader);
}

static void open_and_hold_up_target(void) {
  static io_task holding = {.run = hold_up};
  weir_callbacks callbacks = {.on_frame = count_frame, .on_keyframe_request = ignore_request};
  sem_init(&done, 0, 0);
  sem_init(&released, 0, 0);
  source = io_loop_start(&callbacks, nothing);
  target = io_loop_start(&callbacks, nothing);
  on(source, open_source);
  on(target, open_target);
  io_loop_post(target, &holding);
}

static void release_and_close(void) {
  sem_post(&released);
  on(source, close_source);
  on(target, close_target);
  on(source, nothing);
}

TEST(a_thread_that_is_held_up_gets_the_last_keyframe_and_costs_the_others_nothing) {
  open_and_hold_up_target();
  on(source, write_large_frames);
  release_and_close();
  CHECK_EQUAL(near_frames, FRAMES);
  CHECK_EQUAL(far_frames, 10);
  CHECK_EQUAL(weir_usage_get().bytes, 0);
}

// Limit: Frames waiting for another I/O thread
TEST(frames_that_wait_too_long_for_another_thread_are_skipped_up_to_a_keyframe) {
  open_and_hold_up_target();
  on(source, write_ten_small_frames);
  nanosleep(&(struct timespec){.tv_sec = 2, .tv_nsec = 100L * 1000 * 1000}, NULL);
  on(source, write_ten_small_frames);
  release_and_close();
  CHECK_EQUAL(first_far_frame, 16);
  CHECK_EQUAL(far_frames, 4);
}
