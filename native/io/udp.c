#include "udp.h"

#include <netinet/udp.h>
#include <unistd.h>

#include "base/memory.h"

// A limit, not an allocation, and the system may allow less. It holds a burst while we are busy.
enum { SOCKET_BUFFER_BYTES = 4 * 1024 * 1024 };
// The system's first socket with GRO has the kernel patch its own code, and so does the last to
// close. Most sockets only see a few checks, so it waits for one that carries a call.
enum { DATAGRAMS_BEFORE_GRO = 32 };

typedef struct udp_socket {
  weir_socket socket;
  watch watch;
  datagram_sender sender;
  int until_gro;  // datagrams
} udp_socket;

static void send_datagram(weir_socket *socket, const weir_address *to, weir_bytes packet) {
  send_batch_add(socket->network->batch, &((udp_socket *)socket)->sender, to, packet);
}

static void close_socket(weir_socket *socket) {
  udp_socket *self = (udp_socket *)socket;
  send_batch_flush(socket->network->batch);
  poller_remove(socket->network->poller, &self->watch);
  close(self->watch.fd);
  memory_free(self);
}

static void receive_one_by_one(udp_socket *self) {
  uint8_t *slot = self->socket.network->receive_slots;
  for (int i = 0; i < RECEIVE_SLOTS; i++) {
    socket_address source = {0};
    socklen_t source_size = sizeof source;
    ssize_t size = recvfrom(self->watch.fd, slot, RECEIVE_SLOT_BYTES, 0, &source.any, &source_size);
    if (size < 0) return;
    weir_address from = socket_address_get(&source);
    weir_port_receive(self->socket.port, &from, slot, (size_t)size);
  }
}

#ifdef __linux__
typedef struct message_parts {
  socket_address from;
  struct iovec data;
  _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof(int))];
} message_parts;

static size_t segment_size_of(const struct mmsghdr *message) {
  const struct cmsghdr *header = CMSG_FIRSTHDR(&message->msg_hdr);
  int size = 0;
  if (header && header->cmsg_level == SOL_UDP && header->cmsg_type == UDP_GRO) {
    memcpy(&size, CMSG_DATA(header), sizeof size);
  }
  return size > 0 ? (size_t)size : message->msg_len;
}

static void deliver(udp_socket *self, const struct mmsghdr *message, const message_parts *parts) {
  weir_address from = socket_address_get(&parts->from);
  uint8_t *slot = parts->data.iov_base;
  size_t segment_size = segment_size_of(message);
  for (size_t at = 0; at < message->msg_len; at += segment_size) {
    size_t size = MIN_OF(segment_size, message->msg_len - at);
    // The start of the slot is aligned, and free by now.
    uint8_t *packet = at % 4 ? memmove(slot, slot + at, size) : slot + at;
    weir_port_receive(self->socket.port, &from, packet, size);
  }
}

static void receive_together(udp_socket *self) {
  struct mmsghdr messages[RECEIVE_SLOTS];
  message_parts parts[RECEIVE_SLOTS];
  for (size_t i = 0; i < RECEIVE_SLOTS; i++) {
    uint8_t *slot = self->socket.network->receive_slots + i * RECEIVE_SLOT_BYTES;
    parts[i].data = (struct iovec){slot, RECEIVE_SLOT_BYTES};
    messages[i].msg_hdr = (struct msghdr){.msg_name = &parts[i].from,
                                          .msg_namelen = sizeof parts[i].from,
                                          .msg_iov = &parts[i].data,
                                          .msg_iovlen = 1,
                                          .msg_control = parts[i].control,
                                          .msg_controllen = sizeof parts[i].control};
  }
  int count = recvmmsg(self->watch.fd, messages, RECEIVE_SLOTS, 0, NULL);
  if (count > 0 && self->until_gro > 0 && (self->until_gro -= count) <= 0) {
    descriptor_set_option(self->watch.fd, SOL_UDP, UDP_GRO, 1);
  }
  for (int i = 0; i < count; i++) deliver(self, &messages[i], &parts[i]);
}
#endif

// One batch for each wake, so that a flooded socket cannot starve the others.
static void on_ready(watch *ready, bool readable, bool writable) {
  (void)readable, (void)writable;
  udp_socket *self = OWNER(ready, udp_socket, watch);
#ifdef __linux__
  if (!self->sender.portable) {
    receive_together(self);
    return;
  }
#endif
  receive_one_by_one(self);
}

weir_socket *udp_open(network *net, int fd) {
  static const socket_methods methods = {.send = send_datagram, .close = close_socket};
  udp_socket *self = memory_alloc(sizeof *self);
  if (!self) return NULL;
  self->socket.methods = &methods;
  self->watch = (watch){.fd = fd, .on_ready = on_ready};
  self->sender = (datagram_sender){.fd = fd, .portable = net->portable};
  descriptor_set_option(fd, SOL_SOCKET, SO_RCVBUF, SOCKET_BUFFER_BYTES);
  descriptor_set_option(fd, SOL_SOCKET, SO_SNDBUF, SOCKET_BUFFER_BYTES);
#ifdef __linux__
  if (net->offload) {
    self->sender.can_segment = descriptor_set_option(fd, SOL_UDP, UDP_SEGMENT, 0);
    self->until_gro = DATAGRAMS_BEFORE_GRO;
  }
#endif
  if (poller_add(net->poller, &self->watch)) return &self->socket;
  memory_free(self);
  return NULL;
}
