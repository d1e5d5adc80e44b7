// A TCP connection with a bounded backlog, which is written at the end of a batch of work.
#ifndef WEIR_IO_STREAM_H
#define WEIR_IO_STREAM_H

#include "network.h"

typedef struct stream {
  // Set by the owner. Either may release the stream. It has been released before on_end.
  void (*on_bytes)(struct stream *self, uint8_t *data, size_t size);
  void (*on_end)(struct stream *self, const char *reason);

  network *network;  // NULL once released
  watch watch;
  list unflushed;
  weir_frame *backlog;
  bool blocked;         // and waiting to be writable
  const char *failure;  // which ends it at the next flush
} stream;

// Takes over the descriptor, unless it fails, with errno set.
bool stream_init(stream *self, network *net, int fd);
// Makes a last try at the backlog, and closes.
void stream_release(stream *self);
void stream_write(stream *self, weir_bytes bytes);
bool stream_is_congested(const stream *self);
void stream_flush_all(network *net);

// The core's WEIR_SOCKET_STREAM, on a bound descriptor.
weir_socket *stream_connect(network *net, int fd, const weir_address *remote);

#endif
