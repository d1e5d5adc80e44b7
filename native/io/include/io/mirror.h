// A track's double on another I/O thread, for the senders there. Frames cross uncopied, once for
// each thread. What the senders wish crosses back, so that the track sees them as its own.
#ifndef WEIR_IO_MIRROR_H
#define WEIR_IO_MIRROR_H

#include "io/loop.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct io_mirror io_mirror;

// On `home`, the thread of `original`. A task that is posted to `away` after this has returned
// finds the double, with the original's cache in it.
io_mirror *io_mirror_create(weir_track *original, io_loop *home, io_loop *away);
// On `away`. NULL if memory ran out.
weir_track *io_mirror_track(const io_mirror *mirror);
// On `home`, before the original is destroyed. The double goes with a task on `away`, and the rest
// with one more on `home`.
void io_mirror_destroy(io_mirror *mirror);

#ifdef __cplusplus
}
#endif
#endif
