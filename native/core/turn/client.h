// One allocation on a TURN server (RFC 8656).
#ifndef WEIR_TURN_CLIENT_H
#define WEIR_TURN_CLIENT_H

#include "runtime/core.h"

// The W3C's code for a server that could not be reached.
enum { SERVER_UNREACHABLE = 701 };

typedef struct turn_client turn_client;

// None of these may destroy the client. After on_error it does nothing more.
typedef struct turn_handlers {
  void (*on_allocated)(void *user, const weir_address *relayed, const weir_address *mapped);
  void (*on_error)(void *user, unsigned code, const char *text);
  void (*on_packet)(void *user, const weir_address *from, uint8_t *data, size_t size);
} turn_handlers;

// `request` gives the local address and ports, and takes the error.
turn_client *turn_client_create(weir_core *core, const weir_ice_server *server,
                                weir_socket_request *request, const turn_handlers *handlers,
                                void *user);
// Releases the allocation.
void turn_client_destroy(turn_client *client);
// The first packet to a peer binds a channel to it, which also lets its packets in.
void turn_client_send(turn_client *client, const weir_address *to, weir_bytes packet);

#endif
