#include "io/pool.h"

#include <errno.h>
#include <pthread.h>
#include <time.h>
#include <unistd.h>

#include "base/util.h"
#include "io/loop.h"
#include "thread.h"

#define MAX_BATCH (5 * WEIR_MS)
// The nth thread takes a job only when it is n times this late. A light load thus stays on one
// thread, whose caches are warm, and its results leave in one batch.
#define HELP_AFTER (4 * WEIR_MS)

typedef struct thread_pool {
  const char *name;
  long max_threads;
  weir_time help_after;
  pthread_mutex_t mutex;
  pthread_cond_t sooner, finished;
  io_job waiting;  // the head of a circular list, by deadline
  void (*after_batch)(void);
  long threads, working;
} thread_pool;

#define EMPTY(self)                                                         \
  .mutex = PTHREAD_MUTEX_INITIALIZER, .finished = PTHREAD_COND_INITIALIZER, \
  .waiting = {.previous = &(self).waiting, .next = &(self).waiting, .due = WEIR_NEVER}

static thread_pool audio = {
    .name = "weir-rtc codec", .max_threads = 4, .help_after = HELP_AFTER, EMPTY(audio)};
static thread_pool video = {
    .name = "weir-rtc video", .max_threads = 16, .help_after = HELP_AFTER / 4, EMPTY(video)};

static thread_pool *find_pool(io_pool which) {
  return which == IO_VIDEO_POOL ? &video : &audio;
}

static void unlink_job(io_job *job) {
  if (!job->next) return;
  job->previous->next = job->next;
  job->next->previous = job->previous;
  job->previous = job->next = NULL;
}

// Searches from the back, where a job that repeats belongs.
static void link_job(thread_pool *pool, io_job *job) {
  io_job *before = pool->waiting.previous;
  while (before != &pool->waiting && before->due > job->due) before = before->previous;
  job->previous = before;
  job->next = before->next;
  before->next = job->next->previous = job;
  if (before == &pool->waiting) pthread_cond_broadcast(&pool->sooner);
}

static void schedule(thread_pool *pool, io_job *job, weir_time due) {
  if (due == WEIR_NEVER || (job->due && job->due <= due)) return;
  unlink_job(job);
  job->due = due;
  if (!job->running) link_job(pool, job);
}

static void run_first(thread_pool *pool, weir_time now) {
  io_job *job = pool->waiting.next;
  unlink_job(job);
  job->due = 0;
  job->running = true;
  pthread_mutex_unlock(&pool->mutex);
  weir_time next = job->run(job, now);
  pthread_mutex_lock(&pool->mutex);
  schedule(pool, job, next);
  job->running = false;
  if (job->due) link_job(pool, job);
  pthread_cond_broadcast(&pool->finished);
}

static void wait_for_first(thread_pool *pool, weir_time lateness) {
  if (pool->waiting.next == &pool->waiting) {
    pthread_cond_wait(&pool->sooner, &pool->mutex);
    return;
  }
  weir_time due = pool->waiting.next->due + lateness;
  struct timespec until = {(time_t)(due / WEIR_SECOND), (long)(due % WEIR_SECOND * 1000)};
  pthread_cond_timedwait(&pool->sooner, &pool->mutex, &until);
}

static void *work(void *argument) {
  thread_pool *pool = argument;
  io_name_thread(pool->name);
  pthread_mutex_lock(&pool->mutex);
  weir_time lateness = pool->working++ * pool->help_after;
  for (;;) {
    weir_time start = io_now();
    if (pool->waiting.next->due > start - lateness) {
      wait_for_first(pool, lateness);
      continue;
    }
    for (weir_time now = start; pool->waiting.next->due <= now && now - start < MAX_BATCH;
         now = io_now()) {
      run_first(pool, now);
    }
    pthread_mutex_unlock(&pool->mutex);
    pool->after_batch();
    pthread_mutex_lock(&pool->mutex);
  }
  return NULL;
}

// One thread is enough to work, if the system grants no more.
static int start_threads(thread_pool *pool) {
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  int error = pthread_cond_init(&pool->sooner, &attributes);
  pthread_condattr_destroy(&attributes);
  long cores = sysconf(_SC_NPROCESSORS_ONLN);
  while (error == 0 && pool->threads < CLAMP(cores, 1, pool->max_threads)) {
    error = io_start_thread(work, pool);
    pool->threads += error == 0;
  }
  return pool->threads > 0 ? 0 : error;
}

bool io_pool_start(io_pool which, void (*after_batch)(void)) {
  thread_pool *pool = find_pool(which);
  int error = 0;
  pthread_mutex_lock(&pool->mutex);
  if (pool->threads == 0) {
    pool->after_batch = after_batch;
    error = start_threads(pool);
  }
  pthread_mutex_unlock(&pool->mutex);
  errno = error;
  return error == 0;
}

void io_pool_schedule(io_job *job, weir_time due) {
  thread_pool *pool = find_pool(job->pool);
  pthread_mutex_lock(&pool->mutex);
  schedule(pool, job, due);
  pthread_mutex_unlock(&pool->mutex);
}

void io_pool_cancel(io_job *job) {
  thread_pool *pool = find_pool(job->pool);
  pthread_mutex_lock(&pool->mutex);
  while (job->running) pthread_cond_wait(&pool->finished, &pool->mutex);
  unlink_job(job);
  job->due = 0;
  pthread_mutex_unlock(&pool->mutex);
}
