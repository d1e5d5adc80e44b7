// An I/O thread: hosts one core on real sockets and the real clock, for the life of the process.
#ifndef WEIR_IO_LOOP_H
#define WEIR_IO_LOOP_H

#include "weir.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct io_loop io_loop;

// Embedded in whatever it carries. `run` owns it from then on.
typedef struct io_task {
  struct io_task *next;
  void (*run)(struct io_task *task);
} io_task;

// `after_batch` runs on the thread before each wait, once the batch's packets have left. Returns
// NULL, with errno set, on failure.
io_loop *io_loop_start(const weir_callbacks *callbacks, void (*after_batch)(void));
// From any thread. Tasks run in the order that they were posted in.
void io_loop_post(io_loop *loop, io_task *task);
// For tasks only.
weir_core *io_loop_core(const io_loop *loop);

weir_time io_now(void);
// What to add to io_now for microseconds since 1970, by the system's clock as it is now.
weir_time io_wall_offset(void);

// The text of an IP address, without a port.
enum { IO_ADDRESS_TEXT_BYTES = 46 };
bool io_parse_address(const char *text, weir_address *address);
void io_format_address(const weir_address *address, char text[IO_ADDRESS_TEXT_BYTES]);

#ifdef __cplusplus
}
#endif
#endif
