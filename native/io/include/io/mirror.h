// A replica of a track on another I/O thread, for the senders there. Frames cross uncopied, once
// for each thread. The senders' codecs, loss and bitrates cross back.
#ifndef WEIR_IO_MIRROR_H
#define WEIR_IO_MIRROR_H

#include "io/loop.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct io_mirror io_mirror;

// On `source`, the thread of `original`. A task that is posted to `target` after this has returned
// finds the replica, with the original's cache in it.
io_mirror *io_mirror_create(weir_track *original, io_loop *source, io_loop *target);
// On `target`. NULL if memory ran out.
weir_track *io_mirror_track(const io_mirror *mirror);
// On `source`, before the original is destroyed. The replica goes with a task on `target`, and the
// rest with one more on `source`.
void io_mirror_destroy(io_mirror *mirror);

#ifdef __cplusplus
}
#endif
#endif
