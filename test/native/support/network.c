#include "support/network.h"

#include <stdlib.h>
#include <sys/time.h>

#define START_TIME (1000 * WEIR_SECOND)
#define WALL_OFFSET (1700000000 * WEIR_SECOND)

enum { MAX_NODES = 8, DTLS_HANDSHAKE = 22, USUAL_HANDSHAKE_BYTES = 600 };

struct weir_socket {
  list link;
  sim_node *node;
  weir_address address;
  weir_port *port;
};

static sim_node nodes[MAX_NODES];
static size_t node_count;
static list sockets = {&sockets, &sockets};
static list packets = {&packets, &packets};  // by arrival
static weir_time now = START_TIME;

weir_time sim_now(void) {
  return now;
}

// The linker's --wrap sends OpenSSL here for the time of its DTLS retransmissions.
// NOLINTBEGIN(bugprone-reserved-identifier)
int __wrap_gettimeofday(struct timeval *time, void *zone);

int __wrap_gettimeofday(struct timeval *time, void *zone) {
  (void)zone;
  *time = (struct timeval){.tv_sec = now / WEIR_SECOND, .tv_usec = now % WEIR_SECOND};
  return 0;
}
// NOLINTEND(bugprone-reserved-identifier)

void sim_set_time(weir_time time) {
  CHECK(node_count == 0);
  now = time;
}

static weir_socket *find_socket(const weir_address *address) {
  LIST_EACH(socket, &sockets, weir_socket, link) {
    if (address_equal(&socket->address, address)) return socket;
  }
  return NULL;
}

static sim_node *find_node(const weir_address *address) {
  for (size_t i = 0; i < node_count; i++) {
    if (address_same_ip(&nodes[i].v4, address) || address_same_ip(&nodes[i].v6, address))
      return &nodes[i];
  }
  return NULL;
}

static weir_socket *open_socket(void *user, weir_socket_request *request, weir_port *port) {
  static uint16_t next_port = 10000;
  CHECK(request->kind == WEIR_SOCKET_DATAGRAM);
  request->local.port = request->min_port ? request->min_port : next_port++;
  while (find_socket(&request->local)) {
    request->ports_taken = request->local.port++ >= request->max_port;
    if (request->ports_taken) return NULL;
  }
  weir_socket *socket = calloc(1, sizeof *socket);
  CHECK(socket);
  *socket = (weir_socket){.node = user, .address = request->local, .port = port};
  list_append(&sockets, &socket->link);
  return socket;
}

static void close_socket(weir_socket *socket) {
  list_remove(&socket->link);
  free(socket);
}

void sim_inject(const sim_packet *packet, weir_time delay) {
  sim_packet *copy = malloc(sizeof *copy);
  CHECK(copy);
  memcpy(copy, packet, offsetof(sim_packet, data) + packet->size);
  copy->link = (list){0};
  copy->arrives_at = now + delay;
  list *before = &packets;
  while (before->previous != &packets &&
         OWNER(before->previous, sim_packet, link)->arrives_at > copy->arrives_at) {
    before = before->previous;
  }
  list_append(before, &copy->link);
}

static void carry(sim_link *link, sim_packet *packet) {
  if (link->down || (link->filter && !link->filter(packet))) return;
  // The length of a signature varies, whatever the seed, and must not change the run.
  size_t size = packet->data[0] == DTLS_HANDSHAKE ? USUAL_HANDSHAKE_BYTES : packet->size;
  weir_time arrival = sim_link_carry(link, now, size + IP_AND_UDP_BYTES);
  if (arrival != WEIR_NEVER) sim_inject(packet, arrival - now);
}

static void send_packet(weir_socket *socket, const weir_address *to, weir_bytes bytes) {
  CHECK_BETWEEN(bytes.size, 1, WEIR_MAX_DATAGRAM);
  sim_node *node = find_node(to);
  if (!node) return;
  sim_link *uplink = socket->node->uplink;
  sim_packet packet;
  packet.on_uplink = uplink != NULL;
  packet.from = socket->address;
  packet.from.port += socket->node->port_shift;
  packet.to = *to;
  packet.size = bytes.size;
  memcpy(packet.data, bytes.data, bytes.size);
  carry(uplink ? uplink : &node->in, &packet);
}

static bool is_congested(weir_socket *socket) {
  return socket == NULL;
}

static bool find_route(void *user, const weir_address *to, weir_address *local) {
  const sim_node *node = user;
  *local = to->family == 4 ? node->v4 : node->v6;
  return true;
}

sim_node *sim_add_node(const weir_callbacks *callbacks) {
  CHECK(node_count < MAX_NODES);
  sim_node *node = &nodes[node_count++];
  uint8_t number = (uint8_t)node_count;
  weir_host host = {node, open_socket, send_packet, is_congested, close_socket, find_route};
  *node = (sim_node){.core = weir_core_create(callbacks, &host, now, WALL_OFFSET),
                     .v4 = {.family = 4, .ip = {192, 0, 2, number}},
                     .v6 = {.family = 6, .ip = {0x20, 0x01, 0x0d, 0xb8, [15] = number}},
                     .in.delay = 10 * WEIR_MS};
  CHECK(node->core);
  return node;
}

void sim_end(void) {
  CHECK(list_is_empty(&sockets));
  LIST_EACH(packet, &packets, sim_packet, link) free(packet);
  list_init(&packets);
  for (; node_count > 0; node_count--) {
    CHECK(weir_core_deadline(nodes[node_count - 1].core) == WEIR_NEVER);
    weir_core_destroy(nodes[node_count - 1].core);
  }
}

static void deliver(sim_packet *packet) {
  list_remove(&packet->link);
  CHECK(packets.next != &packet->link);
  sim_node *node = find_node(&packet->to);
  if (node && packet->on_uplink) {
    packet->on_uplink = false;
    carry(&node->in, packet);
  } else {
    if (node) packet->to.port -= node->port_shift;
    const weir_socket *socket = find_socket(&packet->to);
    if (socket) weir_port_receive(socket->port, &packet->from, packet->data, packet->size);
  }
  free(packet);
}

void sim_step(weir_time limit) {
  const sim_packet *first = LIST_FRONT(&packets, sim_packet, link);
  weir_time next = first ? MIN_OF(first->arrives_at, limit) : limit;
  for (size_t i = 0; i < node_count; i++) next = MIN_OF(next, weir_core_deadline(nodes[i].core));
  now = MAX_OF(now, next);
  for (size_t i = 0; i < node_count; i++) weir_core_advance(nodes[i].core, now);
  sim_packet *due = LIST_FRONT(&packets, sim_packet, link);
  if (due && due->arrives_at <= now) deliver(due);
}

void sim_run(weir_time duration) {
  for (weir_time end = now + duration; now < end;) sim_step(end);
}
