// The core's end of a socket. A port has one owner, or is shared by many ICE sessions and tells
// their packets apart: checks by username, responses by transaction, the rest by source address.
#ifndef WEIR_PORT_PORT_H
#define WEIR_PORT_PORT_H

#include "runtime/core.h"

typedef struct port_user {
  void (*receive)(struct port_user *user, const weir_address *from, uint8_t *data, size_t size);
  void (*fail)(struct port_user *user, const char *reason);  // for a stream
  weir_port *port;
  table_entry by_ufrag;
} port_user;

// Leads a peer's packets to one user of a shared port.
typedef struct port_route {
  table_entry by_address;
  port_user *user;
} port_route;

// Both leave the bound address in the request, or the error.
bool port_open(port_user *user, weir_core *core, weir_socket_request *request);
// Joins the port at the request's address and `min_port`. `ufrag` must outlive the use.
bool port_share(port_user *user, weir_core *core, weir_socket_request *request, const char *ufrag);
// Remove the user's routes first. Does nothing if it has no port.
void port_leave(port_user *user);

void port_send(const port_user *user, const weir_address *to, weir_bytes packet);
bool port_is_congested(const port_user *user);

// A source address can be forged, so a route displaces another only once it is `proven` by a round
// trip. `peer` must outlive the route. Returns whether the peer's packets now reach the user.
bool port_add_route(port_user *user, port_route *route, const weir_address *peer, bool proven);
void port_remove_route(port_route *route);

// RFC 7983: the first byte tells the protocols on a port apart.
static inline bool is_stun(uint8_t first) {
  return first <= 3;
}
static inline bool is_dtls(uint8_t first) {
  return first >= 20 && first <= 63;
}
static inline bool is_channel_data(uint8_t first) {
  return first >= 64 && first <= 79;
}
static inline bool is_srtp(uint8_t first) {
  return first >= 128 && first <= 191;
}

// The part of a check's USERNAME that names its receiver.
weir_bytes username_local_part(weir_bytes username);

#endif
