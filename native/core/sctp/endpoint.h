// One SCTP association, as messages and events. Only this, sctp/stack and sctp/stream_table touch
// usrsctp's state.
#ifndef WEIR_SCTP_ENDPOINT_H
#define WEIR_SCTP_ENDPOINT_H

#include "base/core.h"

typedef struct sctp_endpoint sctp_endpoint;

typedef struct sctp_handlers {
  void (*send)(void *user, weir_bytes packet);
  // There may be something to read, or room to send. It must not use the endpoint.
  void (*on_ready)(void *user);
  // The rest are called from sctp_endpoint_read.
  void (*on_connected)(void *user, unsigned streams);
  void (*on_closed)(void *user, const char *error, int cause);
  // Takes the reference.
  void (*on_message)(void *user, uint16_t stream, uint32_t protocol, weir_frame *message);
  // It was too large to keep, or else memory ran out.
  void (*on_message_lost)(void *user, uint16_t stream, bool too_large);
  void (*on_stream_reset)(void *user, uint16_t stream, bool incoming);
} sctp_handlers;

typedef struct sctp_message {
  uint16_t stream;
  uint32_t protocol;
  bool ordered;
  weir_reliability reliability;
  uint32_t limit;
  weir_bytes bytes;
  bool more_follow;  // so that it may wait to share a packet
} sctp_message;

typedef enum sctp_outcome { SCTP_ACCEPTED, SCTP_NO_ROOM, SCTP_REFUSED } sctp_outcome;

// Starts to connect.
sctp_endpoint *sctp_endpoint_create(weir_core *core, uint16_t local_port, uint16_t remote_port,
                                    const sctp_handlers *handlers, void *user);
// Aborts the association.
void sctp_endpoint_destroy(sctp_endpoint *endpoint);
void sctp_endpoint_receive(sctp_endpoint *endpoint, uint8_t *packet, size_t size);
// Handles one message or event; false if there is none. What is left unread closes the window.
bool sctp_endpoint_read(sctp_endpoint *endpoint);
sctp_outcome sctp_endpoint_send(sctp_endpoint *endpoint, const sctp_message *message);
// Takes effect once the stream's messages have been sent (RFC 6525).
bool sctp_endpoint_reset_stream(sctp_endpoint *endpoint, uint16_t stream);

#endif
