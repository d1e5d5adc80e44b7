// The codec pools: a few threads that run jobs by their deadlines, for the life of the process.
// Audio and video each have a pool, so that audio never waits for a picture.
#ifndef WEIR_IO_POOL_H
#define WEIR_IO_POOL_H

#include "weir_types.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum io_pool { IO_AUDIO_POOL, IO_VIDEO_POOL } io_pool;

// Embedded in whatever it works on, and zeroed but for `run` and `pool`. It runs on one thread
// at a time.
typedef struct io_job {
  // Returns when to run next, or WEIR_NEVER.
  weir_time (*run)(struct io_job *job, weir_time now);
  io_pool pool;
  // Private to the pool.
  bool running;
  struct io_job *previous, *next;
  weir_time due;  // 0 if it is not scheduled
} io_job;

// Starts the threads, unless that has been done. `after_batch` runs on one of them when it has
// finished the jobs that were due, and every few milliseconds while it has not. Returns false, with
// errno set, on failure.
bool io_pool_start(io_pool which, void (*after_batch)(void));
// From any thread. A job that would run sooner anyway is left alone.
void io_pool_schedule(io_job *job, weir_time due);
// Waits until the job is not running, so not from the job itself. It can be scheduled again.
void io_pool_cancel(io_job *job);

#ifdef __cplusplus
}
#endif
#endif
