#include <sched.h>
#include <stdatomic.h>

#include "io/loop.h"
#include "io/pool.h"
#include "support/test.h"

static atomic_bool begun, released;

static void ignore_batch(void) {}

static weir_time wait_for_release(io_job *job, weir_time now) {
  (void)job, (void)now;
  begun = true;
  while (!released) sched_yield();
  return WEIR_NEVER;
}

static weir_time release(io_job *job, weir_time now) {
  (void)job, (void)now;
  released = true;
  return WEIR_NEVER;
}

TEST(an_audio_job_runs_while_video_jobs_hold_all_their_threads) {
  CHECK(io_pool_start(IO_AUDIO_POOL, ignore_batch) && io_pool_start(IO_VIDEO_POOL, ignore_batch));
  static io_job pictures[32];
  for (size_t i = 0; i < COUNT_OF(pictures); i++) {
    pictures[i] = (io_job){.run = wait_for_release, .pool = IO_VIDEO_POOL};
    io_pool_schedule(&pictures[i], io_now());
  }
  while (!begun) sched_yield();
  static io_job tick = {.run = release};
  io_pool_schedule(&tick, io_now());
  while (!released) sched_yield();
  for (size_t i = 0; i < COUNT_OF(pictures); i++) io_pool_cancel(&pictures[i]);
}
