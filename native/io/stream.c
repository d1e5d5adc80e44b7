#include "stream.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include "base/memory.h"
#include "weir_frames.h"

enum {
  CONGESTED_BYTES = 256 * 1024,
  MAX_BACKLOG_BYTES = 1024 * 1024,
  // Keeps the queue out of the kernel, where it could grow to seconds of media unseen.
  KERNEL_UNSENT_BYTES = 64 * 1024,
};

// SIGPIPE is blocked on this thread. Returns false, with errno set, if the connection is lost.
static bool write_backlog(stream *self) {
  weir_frame *backlog = self->backlog;
  ssize_t sent = backlog ? write(self->watch.fd, backlog->data, backlog->size) : 0;
  if (sent < 0) return errno == EAGAIN || errno == ENOTCONN;
  if (!backlog) return true;
  backlog->size -= (size_t)sent;
  memmove(backlog->data, backlog->data + sent, backlog->size);
  if (backlog->size > 0) return true;
  weir_frame_unref(backlog);
  self->backlog = NULL;
  return true;
}

void stream_release(stream *self) {
  if (!self->network) return;
  write_backlog(self);
  weir_frame_unref(self->backlog);
  self->backlog = NULL;
  list_remove(&self->unflushed);
  poller_remove(self->network->poller, &self->watch);
  close(self->watch.fd);
  self->network = NULL;
}

static void end(stream *self, const char *reason) {
  stream_release(self);
  self->on_end(self, reason);
}

static void flush(stream *self) {
  list_remove(&self->unflushed);
  if (self->failure || !write_backlog(self)) {
    end(self, self->failure ? self->failure : strerror(errno));
  } else if (self->blocked != (self->backlog != NULL)) {
    self->blocked = !self->blocked;
    poller_want_writable(self->network->poller, &self->watch, self->blocked);
  }
}

void stream_flush_all(network *net) {
  stream *next = NULL;
  while ((next = LIST_FRONT(&net->unflushed_streams, stream, unflushed))) flush(next);
}

static size_t backlog_size(const stream *self) {
  return self->backlog ? self->backlog->size : 0;
}

void stream_write(stream *self, weir_bytes bytes) {
  if (!self->network || self->failure) return;
  if (backlog_size(self) + bytes.size > MAX_BACKLOG_BYTES) {
    self->failure = "the other end has stopped reading";
  } else if (!weir_frame_append(&self->backlog, bytes)) {
    self->failure = "out of memory";
  }
  if (!self->blocked || self->failure)
    list_append(&self->network->unflushed_streams, &self->unflushed);
}

bool stream_is_congested(const stream *self) {
  return backlog_size(self) > CONGESTED_BYTES;
}

static void on_ready(watch *ready, bool readable, bool writable) {
  stream *self = OWNER(ready, stream, watch);
  if (writable) list_append(&self->network->unflushed_streams, &self->unflushed);
  if (!readable) return;
  uint8_t *slot = self->network->receive_slots;
  ssize_t size = read(ready->fd, slot, RECEIVE_SLOT_BYTES);
  if (size > 0) {
    self->on_bytes(self, slot, (size_t)size);
  } else if (size == 0 || errno != EAGAIN) {
    end(self, size == 0 ? "the other end closed the connection" : strerror(errno));
  }
}

bool stream_init(stream *self, network *net, int fd) {
  descriptor_set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
#ifdef TCP_NOTSENT_LOWAT
  descriptor_set_option(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT, KERNEL_UNSENT_BYTES);
#endif
  self->watch = (watch){.fd = fd, .on_ready = on_ready};
  if (!poller_add(net->poller, &self->watch)) return false;
  self->network = net;
  return true;
}

typedef struct client_socket {
  weir_socket socket;
  stream stream;
  weir_address remote;
} client_socket;

static void client_send(weir_socket *socket, const weir_address *to, weir_bytes bytes) {
  (void)to;
  stream_write(&((client_socket *)socket)->stream, bytes);
}

static bool client_is_congested(weir_socket *socket) {
  return stream_is_congested(&((client_socket *)socket)->stream);
}

static void client_close(weir_socket *socket) {
  stream_release(&((client_socket *)socket)->stream);
  memory_free(socket);
}

static void client_on_bytes(stream *source, uint8_t *data, size_t size) {
  const client_socket *self = OWNER(source, client_socket, stream);
  weir_port_receive(self->socket.port, &self->remote, data, size);
}

static void client_on_end(stream *source, const char *reason) {
  weir_port_fail(OWNER(source, client_socket, stream)->socket.port, reason);
}

weir_socket *stream_connect(network *net, int fd, const weir_address *remote) {
  static const socket_methods methods = {client_send, client_is_congested, client_close};
  socket_address address;
  socklen_t size = socket_address_set(&address, remote);
  if (connect(fd, &address.any, size) != 0 && errno != EINPROGRESS) return NULL;
  client_socket *self = memory_alloc(sizeof *self);
  if (!self) return NULL;
  *self = (client_socket){.socket.methods = &methods,
                          .stream = {.on_bytes = client_on_bytes, .on_end = client_on_end},
                          .remote = *remote};
  if (stream_init(&self->stream, net, fd)) return &self->socket;
  memory_free(self);
  return NULL;
}
