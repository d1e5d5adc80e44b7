// Real loopback sockets, on a clock that the test moves. The ICE-TCP listener here echoes, as the
// core answers a good check. Each test keeps one good caller, who must be served to the end.
#include <poll.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "network.h"
#include "port/port.h"
#include "support/test.h"

static network net;
static port_user echo;
static socket_address listening;
static weir_address last_caller;
static int good_caller;

static void on_packet(port_user *user, const weir_address *from, uint8_t *data, size_t size) {
  last_caller = *from;
  port_send(user, from, bytes_of(data, size));
}

static void turn(void) {
  poller_wait(net.poller, 0);
  while (poller_dispatch_next(net.poller)) {
  }
  network_flush(&net);
}

static void pass_time(weir_time time) {
  weir_core_advance(net.core, net.core->now + time);
}

static int call(void) {
  int fd = socket(AF_INET, SOCK_STREAM, 0);
  CHECK(fd >= 0 && connect(fd, &listening.any, sizeof(struct sockaddr_in)) == 0);
  return fd;
}

// Returns false if the listener has hung up. `serve` is NULL in a process that only calls.
static bool is_echoed(int fd, size_t size, void (*serve)(void)) {
  uint8_t packet[2 + 4096] = {(uint8_t)(size >> 8), (uint8_t)size};
  if (send(fd, packet, 2 + size, MSG_NOSIGNAL) < 0) return false;
  while (serve && poll(&(struct pollfd){fd, POLLIN, 0}, 1, 0) == 0) serve();
  return recv(fd, packet, 2 + size, MSG_WAITALL) > 0;
}

static bool is_served(int fd) {
  return is_echoed(fd, 1, turn);
}

static void start(void) {
  CHECK(network_init(&net, &(weir_callbacks){0}));
  weir_socket_request request = {.kind = WEIR_SOCKET_LISTENER, .local = {{127, 0, 0, 1}, 0, 4}};
  echo.receive = on_packet;
  CHECK(port_open(&echo, net.core, &request));
  socket_address_set(&listening, &request.local);
  good_caller = call();
  CHECK(is_served(good_caller));
}

static void finish(void) {
  CHECK(is_served(good_caller));
  port_leave(&echo);
  network_release(&net);
}

static int call_and_say_nothing(void) {
  int fd = call();
  // Loopback has it queued by the time that a later packet has come back.
  CHECK(is_served(good_caller));
  turn();
  return fd;
}

// Limit: ICE-TCP connections that have shown no credentials
TEST(strangers_get_little_room_and_little_time) {
  start();
  int strangers[257];
  for (size_t i = 0; i < COUNT_OF(strangers); i++) strangers[i] = call_and_say_nothing();
  CHECK(!is_served(strangers[0]) && is_served(strangers[1]));
  pass_time(10 * WEIR_SECOND - 1);
  CHECK(is_served(strangers[2]));
  pass_time(1);
  CHECK(!is_served(strangers[3]) && is_served(strangers[1]));
  finish();
}

static void limit_descriptors(rlim_t most) {
  struct rlimit limit;
  CHECK(getrlimit(RLIMIT_NOFILE, &limit) == 0);
  limit.rlim_cur = most;
  CHECK(setrlimit(RLIMIT_NOFILE, &limit) == 0);
}

// Limit: ICE-TCP connections
TEST(callers_are_bounded_and_a_silent_one_is_hung_up_on) {
  enum { MOST = 16384 };
  limit_descriptors(MOST + 100);
  start();
  int silent = call();
  CHECK(is_served(silent));
  // The other ends are in a process of their own, with descriptors of its own.
  pid_t callers = fork();
  if (callers == 0) {
    for (int count = 2; count < MOST; count++) CHECK(is_echoed(call(), 1, NULL));
    _exit(is_echoed(call(), 1, NULL));
  }
  int status = 0;
  while (waitpid(callers, &status, WNOHANG) == 0) {
    poller_wait(net.poller, 10);
    turn();
  }
  CHECK_EQUAL(status, 0);
  pass_time(59 * WEIR_SECOND);
  CHECK(is_served(good_caller));
  pass_time(WEIR_SECOND);
  CHECK(!is_served(silent));
  finish();
}

// Limit: A packet over TCP
TEST(a_packet_past_the_limit_closes_its_connection) {
  start();
  int fd = call();
  CHECK(is_echoed(fd, 4092, turn) && !is_echoed(fd, 4093, turn));
  finish();
}

// Limit: Bytes waiting for a TCP connection
TEST(packets_for_a_caller_who_does_not_read_are_dropped) {
  static const uint8_t packet[1200];
  start();
  CHECK(is_served(call()));
  for (int i = 0; i < 20000; i++) {
    port_send(&echo, &last_caller, bytes_of(packet, sizeof packet));
    if (i % 100 == 0) turn();
  }
  CHECK_BETWEEN(weir_usage_get().bytes, 256 * 1024, 2 * 256 * 1024 + 20000);
  finish();
}

TEST(with_no_descriptor_left_a_caller_takes_a_strangers_or_waits_for_one) {
  start();
  int stranger = call_and_say_nothing();
  pass_time(WEIR_SECOND);
  int first = call();
  int second = call();
  limit_descriptors((rlim_t)second + 1);
  CHECK(is_served(first) && !is_served(stranger));
  turn();
  CHECK(weir_core_deadline(net.core) == net.core->now + 100 * WEIR_MS);
  close(stranger);
  pass_time(100 * WEIR_MS);
  CHECK(is_served(second));
  limit_descriptors(1000);
  finish();
}

typedef struct counter {
  port_user user;
  int packets;
} counter;

static void count_packet(port_user *user, const weir_address *from, uint8_t *data, size_t size) {
  (void)from;
  test_touch(bytes_of(data, size));
  OWNER(user, counter, user)->packets++;
}

TEST(a_flooded_port_gets_one_batch_and_then_the_others_have_their_turn) {
  start();
  counter ports[2] = {{.user.receive = count_packet}, {.user.receive = count_packet}};
  int sender = socket(AF_INET, SOCK_DGRAM, 0);
  for (int i = 0; i < 2; i++) {
    weir_socket_request request = {.local = {{127, 0, 0, 1}, 0, 4}};
    CHECK(port_open(&ports[i].user, net.core, &request));
    socket_address to;
    socklen_t size = socket_address_set(&to, &request.local);
    for (int sent = 0; sent < (i == 0 ? 100 : 1); sent++) sendto(sender, "x", 1, 0, &to.any, size);
  }
  while (ports[1].packets == 0) turn();
  CHECK_BETWEEN(ports[0].packets, 1, 2 * RECEIVE_SLOTS);
  for (int i = 0; i < 2; i++) port_leave(&ports[i].user);
  finish();
}
