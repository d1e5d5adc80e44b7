// Carries whole messages to and from a TURN server, over UDP, TCP or TLS.
#ifndef WEIR_TURN_LINK_H
#define WEIR_TURN_LINK_H

#include "base/framer.h"
#include "port/port.h"
#include "turn/tls.h"

typedef struct turn_link {
  // Set by the owner. Neither may close the link.
  void (*on_message)(struct turn_link *link, uint8_t *data, size_t size);
  void (*on_failure)(struct turn_link *link, const char *reason);

  port_user user;
  weir_address server;
  framer *framer;  // NULL over UDP
  tls_client *tls;
  // A message that waits for the TLS handshake. Until it is answered there is no other.
  uint8_t *held;
  size_t held_size;
  bool failed;  // and deaf from then on
} turn_link;

// `request` gives the local address and ports, and takes the error.
bool turn_link_open(turn_link *link, weir_core *core, const weir_ice_server *server,
                    weir_socket_request *request);
void turn_link_close(turn_link *link);
void turn_link_send(turn_link *link, weir_bytes message);
// For a framer: the size of a STUN or ChannelData message on a stream (RFC 8656 §12.5).
size_t turn_message_size(const uint8_t header[FRAMER_HEADER_BYTES]);

static inline bool turn_link_is_reliable(const turn_link *link) {
  return link->framer != NULL;
}

#endif
