#include "io/loop.h"

#include <errno.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#include "network.h"
#include "thread.h"

struct io_loop {
  network network;
  void (*after_batch)(void);
  _Atomic(io_task *) tasks;  // the newest first
  atomic_bool waiting;
};

static weir_time read_clock(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * WEIR_SECOND + time.tv_nsec / 1000;
}

weir_time io_now(void) {
  return read_clock(CLOCK_MONOTONIC);
}
weir_time io_wall_offset(void) {
  return read_clock(CLOCK_REALTIME) - io_now();
}
weir_core *io_loop_core(const io_loop *loop) {
  return loop->network.core;
}

void io_loop_post(io_loop *loop, io_task *task) {
  task->next = atomic_load(&loop->tasks);
  while (!atomic_compare_exchange_weak(&loop->tasks, &task->next, task)) {
  }
  if (atomic_exchange(&loop->waiting, false)) poller_wake(loop->network.poller);
}

static void run_tasks(io_loop *loop) {
  io_task *in_order = NULL;
  for (io_task *task = atomic_exchange(&loop->tasks, NULL), *next = NULL; task; task = next) {
    next = task->next;
    task->next = in_order;
    in_order = task;
  }
  if (!in_order) return;
  while (in_order) {
    io_task *task = in_order;
    in_order = task->next;
    task->run(task);
  }
  weir_core_advance(loop->network.core, io_now());
}

static int timeout_ms(const io_loop *loop) {
  weir_time deadline = weir_core_deadline(loop->network.core);
  if (deadline == WEIR_NEVER) return -1;
  weir_time left = (deadline - io_now() + WEIR_MS - 1) / WEIR_MS;
  return (int)CLAMP(left, 0, INT_MAX);
}

static void *run(void *argument) {
  io_loop *loop = argument;
  network *net = &loop->network;
  io_name_thread("weir-rtc io");
  for (;;) {
    // Whoever posts after this sees the flag; whatever was posted before it is seen here.
    atomic_store(&loop->waiting, true);
    poller_wait(net->poller, atomic_load(&loop->tasks) ? 0 : timeout_ms(loop));
    atomic_store(&loop->waiting, false);
    do {
      weir_core_advance(net->core, io_now());
    } while (poller_dispatch_next(net->poller));
    run_tasks(loop);
    network_flush(net);
    loop->after_batch();
  }
  return NULL;
}

io_loop *io_loop_start(const weir_callbacks *callbacks, void (*after_batch)(void)) {
  io_loop *loop = calloc(1, sizeof *loop);
  if (!loop) return NULL;
  loop->after_batch = after_batch;
  int error = network_init(&loop->network, callbacks) ? io_start_thread(run, loop) : errno;
  if (error == 0) return loop;
  network_release(&loop->network);
  free(loop);
  errno = error;
  return NULL;
}
