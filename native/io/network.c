#include "network.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/random.h"
#include "io/loop.h"
#include "listener.h"
#include "stream.h"
#include "udp.h"

void descriptor_prepare(int fd) {
  fcntl(fd, F_SETFD, FD_CLOEXEC);
  fcntl(fd, F_SETFL, O_NONBLOCK);
}

bool descriptor_set_option(int fd, int level, int name, int value) {
  return setsockopt(fd, level, name, &value, sizeof value) == 0;
}

static int create_socket(const weir_address *address, int type) {
  int domain = address->family == 4 ? AF_INET : AF_INET6;
#ifdef SOCK_CLOEXEC
  return socket(domain, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
#else
  int fd = socket(domain, type, 0);
  if (fd >= 0) descriptor_prepare(fd);
  return fd;
#endif
}

// From a random start, so that ports are hard to guess and a busy range is not walked every time.
static bool bind_in_range(int fd, weir_socket_request *request) {
  uint32_t count = request->max_port - request->min_port + 1U;
  uint32_t start = random_u32() % count;
  weir_address local = request->local;
  for (uint32_t i = 0; i < count; i++) {
    local.port = (uint16_t)(request->min_port + (start + i) % count);
    socket_address address;
    socklen_t size = socket_address_set(&address, &local);
    if (bind(fd, &address.any, size) == 0) return true;
    if (errno != EADDRINUSE) break;
  }
  return false;
}

static void explain(weir_socket_request *request, const char *action, const weir_address *address) {
  const char *cause = strerror(errno);
  request->ports_taken = errno == EADDRINUSE;
  char ip[IO_ADDRESS_TEXT_BYTES];
  io_format_address(address, ip);
  char ports[32] = "";
  if (request->min_port != request->max_port) {
    (void)snprintf(ports, sizeof ports, " ports %u to %u", request->min_port, request->max_port);
  } else if (request->min_port) {
    (void)snprintf(ports, sizeof ports, " port %u", request->min_port);
  }
  (void)snprintf(request->error, sizeof request->error, "cannot %s %s%s: %s", action, ip, ports,
                 cause);
}

static weir_socket *open_socket(void *user, weir_socket_request *request, weir_port *port) {
  network *net = user;
  bool datagram = request->kind == WEIR_SOCKET_DATAGRAM;
  int fd = create_socket(&request->local, datagram ? SOCK_DGRAM : SOCK_STREAM);
  // A restarted server must get its port back while old connections linger.
  if (fd >= 0 && request->kind == WEIR_SOCKET_LISTENER) {
    descriptor_set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
  }
  if (fd < 0 || !bind_in_range(fd, request)) {
    explain(request, datagram ? "bind UDP on" : "bind TCP on", &request->local);
    if (fd >= 0) close(fd);
    return NULL;
  }
  request->local = local_address_of(fd);

  bool outgoing = request->kind == WEIR_SOCKET_STREAM;
  weir_socket *opened = outgoing ? stream_connect(net, fd, &request->remote)
                                 : (datagram ? udp_open : listener_open)(net, fd);
  if (!opened) {
    explain(request, outgoing ? "connect to" : "listen on",
            outgoing ? &request->remote : &request->local);
    close(fd);
    return NULL;
  }
  opened->network = net;
  opened->port = port;
  return opened;
}

static void send_on(weir_socket *socket, const weir_address *to, weir_bytes packet) {
  socket->methods->send(socket, to, packet);
}

static bool is_congested(weir_socket *socket) {
  return socket->methods->is_congested && socket->methods->is_congested(socket);
}

static void close_socket(weir_socket *socket) {
  socket->methods->close(socket);
}

// Connecting a datagram socket consults the routing table and sends nothing.
static bool find_route(void *user, const weir_address *to, weir_address *local) {
  (void)user;
  int fd = create_socket(to, SOCK_DGRAM);
  // Out of descriptors it cannot tell, and it is the bind that follows which says why.
  if (fd < 0) return errno == EMFILE || errno == ENFILE;
  socket_address address;
  socklen_t size = socket_address_set(&address, to);
  bool found = connect(fd, &address.any, size) == 0;
  *local = local_address_of(fd);
  close(fd);
  return found;
}

static bool is_set(const char *name, const char *value) {
  const char *found = getenv(name);
  return found && strcmp(found, value) == 0;
}

bool network_init(network *net, const weir_callbacks *callbacks) {
  net->portable = is_set("WEIR_RTC_IO", "poll");
  net->offload = !net->portable && !is_set("WEIR_RTC_OFFLOAD", "0");
  list_init(&net->unflushed_streams);
  net->poller = poller_create(net->portable);
  if (!net->poller) return false;
  // Only the pages that packets touch become resident.
  net->receive_slots = malloc((size_t)RECEIVE_SLOTS * RECEIVE_SLOT_BYTES);
  net->batch = send_batch_create();
  weir_host host = {net, open_socket, send_on, is_congested, close_socket, find_route};
  net->core = weir_core_create(callbacks, &host, io_now(), io_wall_offset());
  errno = ENOMEM;
  return net->receive_slots && net->batch && net->core;
}

void network_release(network *net) {
  weir_core_destroy(net->core);
  poller_destroy(net->poller);
  free(net->receive_slots);
  free(net->batch);
}

void network_flush(network *net) {
  send_batch_flush(net->batch);
  stream_flush_all(net);
}
