#include "turn/link.h"

#include <stdio.h>

#include "base/memory.h"
#include "stun/message.h"

size_t turn_message_size(const uint8_t header[FRAMER_HEADER_BYTES]) {
  size_t length = (size_t)header[2] << 8 | header[3];
  if (is_stun(header[0])) return STUN_HEADER_BYTES + length;
  return is_channel_data(header[0]) ? padded_to_4(FRAMER_HEADER_BYTES + length) : SIZE_MAX;
}

static void fail(turn_link *link, const char *reason) {
  link->failed = true;
  link->on_failure(link, reason);
}

static void flush_tls(turn_link *link) {
  uint8_t buffer[MAX_FRAMED_BYTES];
  size_t size = 0;
  while ((size = tls_client_take_output(link->tls, buffer, sizeof buffer)) > 0) {
    port_send(&link->user, &link->server, bytes_of(buffer, size));
  }
}

void turn_link_send(turn_link *link, weir_bytes message) {
  if (!link->tls) {
    port_send(&link->user, &link->server, message);
  } else if (tls_client_is_ready(link->tls)) {
    tls_client_write(link->tls, message);
    flush_tls(link);
  } else if (!link->held) {
    link->held = memory_copy(message);
    link->held_size = message.size;
    if (!link->held) fail(link, "out of memory");
  }
}

static void read_stream(turn_link *link, weir_bytes bytes) {
  reader in = reader_of(bytes);
  uint8_t *message = NULL;
  size_t size = 0;
  while ((message = framer_next(link->framer, &in, &size))) link->on_message(link, message, size);
  if (link->framer->broken) fail(link, "the server does not speak TURN");
}

static void read_tls(turn_link *link) {
  uint8_t buffer[MAX_FRAMED_BYTES];
  const char *error = NULL;
  size_t size = 0;
  while ((size = tls_client_read(link->tls, buffer, sizeof buffer, &error)) > 0) {
    read_stream(link, bytes_of(buffer, size));
  }
  flush_tls(link);
  if (error) {
    char reason[160];
    (void)snprintf(reason, sizeof reason, "TLS failed: %s", error);
    fail(link, reason);
  } else if (link->held && tls_client_is_ready(link->tls)) {
    turn_link_send(link, bytes_of(link->held, link->held_size));
    memory_free(link->held);
    link->held = NULL;
  }
}

static void on_receive(port_user *user, const weir_address *from, uint8_t *data, size_t size) {
  turn_link *link = OWNER(user, turn_link, user);
  if (link->failed) return;
  if (link->tls) {
    tls_client_feed(link->tls, bytes_of(data, size));
    read_tls(link);
  } else if (link->framer) {
    read_stream(link, bytes_of(data, size));
  } else if (address_equal(from, &link->server)) {
    link->on_message(link, data, size);
  }
}

static void on_fail(port_user *user, const char *reason) {
  turn_link *link = OWNER(user, turn_link, user);
  fail(link, reason);
}

bool turn_link_open(turn_link *link, weir_core *core, const weir_ice_server *server,
                    weir_socket_request *request) {
  link->user = (port_user){.receive = on_receive, .fail = on_fail};
  link->server = request->remote = server->address;
  if (server->protocol == WEIR_UDP) return port_open(&link->user, core, request);

  request->kind = WEIR_SOCKET_STREAM;
  request->min_port = request->max_port = 0;  // nobody connects to this end
  bool secure = server->protocol == WEIR_TLS;
  link->framer = memory_alloc(sizeof *link->framer);
  if (secure) link->tls = tls_client_create(server->hostname, server->trusted_roots);
  if (!link->framer || (secure && !link->tls)) {
    (void)snprintf(request->error, sizeof request->error, "out of memory");
    return false;
  }
  link->framer->measure = turn_message_size;
  if (!port_open(&link->user, core, request)) return false;
  if (secure) read_tls(link);
  return true;
}

void turn_link_close(turn_link *link) {
  port_leave(&link->user);
  tls_client_destroy(link->tls);
  memory_free(link->framer);
  memory_free(link->held);
  link->tls = NULL;
  link->framer = NULL;
  link->held = NULL;
}
