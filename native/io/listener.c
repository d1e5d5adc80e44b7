#include "listener.h"

#include <errno.h>
#include <unistd.h>

#include "base/framer.h"
#include "base/memory.h"
#include "base/table.h"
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
  weir_timer *timer;  // for the first timeout, and to accept again
  table callers_by_address;
  list strangers, peers;  // each in the order of their timeouts
  size_t stranger_count;
} listener;

typedef struct caller {
  listener *listener;
  stream stream;
  table_entry entry;
  list link;
  weir_address address;
  bool answered;
  weir_time times_out_at;
  framer framer;
} caller;

static weir_time now_of(const listener *self) {
  return weir_core_now(self->socket.network->core);
}

static void hang_up(caller *self) {
  if (!self->answered) self->listener->stranger_count--;
  stream_release(&self->stream);
  table_remove(&self->entry);
  list_remove(&self->link);
  memory_free(self);
}

static void start_timeout(caller *self, list *callers, weir_time timeout) {
  list_append(callers, &self->link);
  self->times_out_at = now_of(self->listener) + timeout;
  weir_timer_start_within(self->listener->timer, timeout);
}

static void hang_up_on_silent(listener *self, list *callers) {
  LIST_EACH(each, callers, caller, link) {
    weir_time left = each->times_out_at - now_of(self);
    if (left > 0) {
      weir_timer_start_within(self->timer, left);
      return;
    }
    hang_up(each);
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
  self->stranger_count++;
  start_timeout(added, &self->strangers, STRANGER_TIMEOUT);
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
  if (!oldest || oldest->times_out_at - now_of(self) > STRANGER_TIMEOUT - TIME_TO_SPEAK)
    return false;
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
    weir_timer_start_within(self->timer, ACCEPT_PAUSE);
    return;
  }
}

static void on_timer(void *user) {
  listener *self = user;
  hang_up_on_silent(self, &self->strangers);
  hang_up_on_silent(self, &self->peers);
  if (!self->watched) self->watched = poller_add(self->socket.network->poller, &self->watch);
  if (!self->watched) weir_timer_start_within(self->timer, ACCEPT_PAUSE);
}

static void send_packet(weir_socket *socket, const weir_address *to, weir_bytes packet) {
  listener *self = (listener *)socket;
  table_entry *entry = table_find(&self->callers_by_address, bytes_of(to, sizeof *to));
  if (!entry) return;
  caller *peer = OWNER(entry, caller, entry);
  if (!peer->answered) self->stranger_count--;
  peer->answered = true;
  start_timeout(peer, &self->peers, PEER_TIMEOUT);
  if (stream_is_congested(&peer->stream)) return;
  uint8_t length[] = {(uint8_t)(packet.size >> 8), (uint8_t)packet.size};
  stream_write(&peer->stream, bytes_of(length, sizeof length));
  stream_write(&peer->stream, packet);
}

static void close_listener(weir_socket *socket) {
  listener *self = (listener *)socket;
  LIST_EACH(stranger, &self->strangers, caller, link) hang_up(stranger);
  LIST_EACH(peer, &self->peers, caller, link) hang_up(peer);
  weir_timer_destroy(self->timer);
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
  self->timer = weir_timer_create(net->core, on_timer, self);
  self->watched = self->timer && poller_add(net->poller, &self->watch);
  if (self->watched) return &self->socket;
  weir_timer_destroy(self->timer);
  memory_free(self);
  return NULL;
}
