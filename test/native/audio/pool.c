#include "io/pool.h"

#include <sched.h>
#include <stdatomic.h>

#include "io/loop.h"
#include "support/test.h"

typedef struct counted_job {
  io_job job;
  atomic_int inside, runs;
  _Atomic(weir_time) ran_at;
  weir_time interval;  // 0 to run once
  atomic_bool blocks;
} counted_job;

static atomic_int batches;

static void count_batch(void) {
  batches++;
}

static weir_time run(io_job *job, weir_time now) {
  counted_job *self = OWNER(job, counted_job, job);
  CHECK(self->inside++ == 0);
  self->ran_at = now;
  do {
    sched_yield();
  } while (self->blocks);
  self->runs++;
  self->inside--;
  return self->interval ? now + self->interval : WEIR_NEVER;
}

static void await_runs(const counted_job *job, int runs) {
  while (job->runs < runs) sched_yield();
}

TEST(a_job_runs_once_at_the_earliest_time_that_it_was_given) {
  CHECK(io_pool_start(IO_AUDIO_POOL, count_batch));
  counted_job job = {.job.run = run};
  weir_time soon = io_now() + 50 * WEIR_MS;
  io_pool_schedule(&job.job, soon + 3600 * WEIR_SECOND);
  io_pool_schedule(&job.job, soon);
  io_pool_schedule(&job.job, soon + 1800 * WEIR_SECOND);
  await_runs(&job, 1);
  while (batches == 0) sched_yield();
  io_pool_cancel(&job.job);
  CHECK(job.ran_at >= soon);
  CHECK_EQUAL(job.runs, 1);
}

TEST(a_job_that_is_scheduled_while_it_runs_runs_again) {
  CHECK(io_pool_start(IO_AUDIO_POOL, count_batch));
  counted_job job = {.job.run = run, .blocks = true};
  io_pool_schedule(&job.job, io_now());
  while (!job.inside) sched_yield();
  io_pool_schedule(&job.job, io_now());
  job.blocks = false;
  await_runs(&job, 2);
  io_pool_cancel(&job.job);
  CHECK_EQUAL(job.runs, 2);
}

TEST(jobs_never_overlap_themselves_and_stay_stopped_once_cancelled) {
  CHECK(io_pool_start(IO_AUDIO_POOL, count_batch));
  counted_job jobs[8];
  for (size_t i = 0; i < COUNT_OF(jobs); i++) {
    jobs[i] = (counted_job){.job.run = run, .interval = 100};
  }
  for (int round = 0; round < 20; round++) {
    // Long overdue, so that every thread joins in.
    for (size_t i = 0; i < COUNT_OF(jobs); i++) io_pool_schedule(&jobs[i].job, 1);
    counted_job *stopped = &jobs[test_random(COUNT_OF(jobs) - 1)];
    io_pool_cancel(&stopped->job);
    int runs = stopped->runs;
    CHECK_EQUAL(stopped->inside, 0);
    await_runs(stopped + 1, stopped[1].runs + 3);
    CHECK(stopped->runs == runs);
  }
  for (size_t i = 0; i < COUNT_OF(jobs); i++) io_pool_cancel(&jobs[i].job);
}
