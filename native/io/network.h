// The core's weir_host on real sockets.
#ifndef WEIR_IO_NETWORK_H
#define WEIR_IO_NETWORK_H

#include "address.h"
#include "base/list.h"
#include "poller.h"
#include "weir.h"

enum { RECEIVE_SLOTS = 16, RECEIVE_SLOT_BYTES = 65536 };

typedef struct network {
  weir_core *core;
  poller *poller;
  bool portable;  // WEIR_RTC_IO=poll: only what POSIX has
  bool offload;   // GSO and GRO may be tried; off with WEIR_RTC_OFFLOAD=0
  uint8_t *receive_slots;
  struct send_batch *batch;
  list unflushed_streams;
} network;

// The first member of each kind of socket.
struct weir_socket {
  const struct socket_methods *methods;
  network *network;
  weir_port *port;
};

typedef struct socket_methods {
  void (*send)(weir_socket *socket, const weir_address *to, weir_bytes packet);
  bool (*is_congested)(weir_socket *socket);
  void (*close)(weir_socket *socket);
} socket_methods;

// Sets errno on failure, and is to be released then too.
bool network_init(network *net, const weir_callbacks *callbacks);
void network_release(network *net);
// Packets wait for this, at the end of a batch of work.
void network_flush(network *net);

// Makes a descriptor non-blocking and close-on-exec.
void descriptor_prepare(int fd);
bool descriptor_set_option(int fd, int level, int name, int value);

#endif
