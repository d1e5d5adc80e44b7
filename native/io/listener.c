#include "listener.h"

#include <errno.h>
#include <unistd.h>

#include "base/memory.h"
#include "port/framer.h"
#include "runtime/core.h"
#include "stream.h"

// The core answers only a check with the right credentials, so a connection that has been sent
// nothing is a stranger's. Strangers get little time and little room, and cannot crowd out a peer.
#define STRANGER_TIMEOUT (10 * WEIR_SECOND)
// Consent checks get an answer every few seconds for as long as a call lasts.
#define PEER_TIMEOUT (60 * WEIR_SECOND)
// When descriptors run out, a stranger who has had this long makes way.
#define TIME_TO_SPEAK WEIR_SECOND
#define ACCEPT_PAUSE (100 * WEIR_MS)

enum { MAX_STRANGERS = 256, MAX_CALLERS = 16384, ACCEPTS_PER_WAKE = 16 };

typedef struct listener {
  weir_socket socket;
  watch watch;
  bool watched;
  timer pause;
  table callers_by_address;
  list strangers, peers;
  size_t stranger_count;
} listener;

typedef struct caller {
  listener *listener;
  stream stream;
  table_entry entry;
  list link;
  weir_address address;
  weir_time answered_at;
  timer timeout;
  framer framer;
} caller;

static void hang_up(caller *self) {
  if (!self->answered_at) self->listener->stranger_count--;
  stream_release(&self->stream);
  table_remove(&self->entry);
  list_remove(&self->link);
  timer_stop(&self->timeout);
  memory_free(self);
}

static void on_timeout(timer *fired) {
  caller *self = OWNER(fired, caller, timeout);
  weir_time left = self->answered_at + PEER_TIMEOUT - fired->core->now;
  if (self->answered_at && left > 0) {
    timer_start(fired, left);
  } else {
    hang_up(self);
  }
}

static void on_bytes(stream *source, uint8_t *data, size_t size) {
  caller *self = OWNER(source, caller, stream);
  reader in = reader_of(bytes_of(data, size));
  uint8_t *packet = NULL;
  while ((packet = framer_next(&self->framer, &in, &size))) {
    weir_port_receive(self->listener->socket.port, &self->address, packet, size);
  }
  if (self->framer.broken) hang_up(self);
}

static void on_end(stream *source, const char *reason) {
  (void)reason;
  hang_up(OWNER(source, caller, stream));
}

static bool admit(listener *self, int fd, const socket_address *from) {
  network *net = self->socket.network;
  if (self->stranger_count == MAX_STRANGERS) hang_up(LIST_FRONT(&self->strangers, caller, link));
  caller *added = self->callers_by_address.count < MAX_CALLERS ? memory_alloc(sizeof *added) : NULL;
  if (!added) return false;
  added->stream = (stream){.on_bytes = on_bytes, .on_end = on_end};
  if (!stream_init(&added->stream, net, fd)) {
    memory_free(added);
    return false;
  }
  added->listener = self;
  added->address = socket_address_get(from);
  table_put(&self->callers_by_address, &added->entry,
            bytes_of(&added->address, sizeof added->address));
  list_append(&self->strangers, &added->link);
  self->stranger_count++;
  timer_init(&added->timeout, net->core, on_timeout);
  timer_start(&added->timeout, STRANGER_TIMEOUT);
  return true;
}

static int accept_one(int listening, socket_address *from) {
  socklen_t size = sizeof *from;
#ifdef __linux__
  return accept4(listening, &from->any, &size, SOCK_CLOEXEC | SOCK_NONBLOCK);
#else
  int fd = accept(listening, &from->any, &size);
  if (fd >= 0) descriptor_prepare(fd);
  return fd;
#endif
}

static bool hang_up_on_idle_stranger(listener *self) {
  caller *oldest = LIST_FRONT(&self->strangers, caller, link);
  weir_time now = self->socket.network->core->now;
  if (!oldest || timer_due(&oldest->timeout) - now > STRANGER_TIMEOUT - TIME_TO_SPEAK) return false;
  hang_up(oldest);
  return true;
}

static void on_ready(watch *ready, bool readable, bool writable) {
  (void)readable, (void)writable;
  listener *self = OWNER(ready, listener, watch);
  for (int i = 0; i < ACCEPTS_PER_WAKE; i++) {
    socket_address from = {0};
    int fd = accept_one(ready->fd, &from);
    if (fd >= 0) {
      if (!admit(self, fd, &from)) close(fd);
      continue;
    }
    // Only on the first try is it sure that somebody is waiting.
    if (i > 0 || errno == EAGAIN || errno == ECONNABORTED) return;
    if (errno == EMFILE && hang_up_on_idle_stranger(self)) continue;
    // Out of descriptors, it would stay ready and spin the thread.
    poller_remove(self->socket.network->poller, ready);
    self->watched = false;
    timer_start(&self->pause, ACCEPT_PAUSE);
    return;
  }
}

static void on_pause_over(timer *fired) {
  listener *self = OWNER(fired, listener, pause);
  self->watched = poller_add(self->socket.network->poller, &self->watch);
  if (!self->watched) timer_start(fired, ACCEPT_PAUSE);
}

static void send_packet(weir_socket *socket, const weir_address *to, weir_bytes packet) {
  listener *self = (listener *)socket;
  table_entry *entry = table_find(&self->callers_by_address, bytes_of(to, sizeof *to));
  if (!entry) return;
  caller *peer = OWNER(entry, caller, entry);
  if (!peer->answered_at) {
    self->stranger_count--;
    list_append(&self->peers, &peer->link);
  }
  peer->answered_at = socket->network->core->now;
  if (stream_is_congested(&peer->stream)) return;
  uint8_t length[] = {(uint8_t)(packet.size >> 8), (uint8_t)packet.size};
  stream_write(&peer->stream, bytes_of(length, sizeof length));
  stream_write(&peer->stream, packet);
}

static void close_listener(weir_socket *socket) {
  listener *self = (listener *)socket;
  LIST_EACH(stranger, &self->strangers, caller, link) hang_up(stranger);
  LIST_EACH(peer, &self->peers, caller, link) hang_up(peer);
  timer_stop(&self->pause);
  if (self->watched) poller_remove(socket->network->poller, &self->watch);
  close(self->watch.fd);
  memory_free(self);
}

weir_socket *listener_open(network *net, int fd) {
  static const socket_methods methods = {.send = send_packet, .close = close_listener};
  listener *self = listen(fd, SOMAXCONN) == 0 ? memory_alloc(sizeof *self) : NULL;
  if (!self) return NULL;
  self->socket.methods = &methods;
  self->watch = (watch){.fd = fd, .on_ready = on_ready};
  list_init(&self->strangers);
  list_init(&self->peers);
  timer_init(&self->pause, net->core, on_pause_over);
  self->watched = poller_add(net->poller, &self->watch);
  if (self->watched) return &self->socket;
  memory_free(self);
  return NULL;
}
