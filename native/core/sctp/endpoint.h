// Our end of one SCTP association over DTLS (RFC 9260, RFC 8261): its states, and the dispatch of
// chunks to its parts. It has no timer of its own: its owner calls sctp_endpoint_work.
#ifndef WEIR_SCTP_ENDPOINT_H
#define WEIR_SCTP_ENDPOINT_H

#include "sctp/handshake.h"
#include "sctp/reconfig.h"

typedef struct sctp_handlers {
  sctp_sender_handlers sender;
  void (*send)(void *user, weir_bytes packet);
  void (*on_connected)(void *user, unsigned streams);
  void (*on_outgoing_reset)(sctp_stream *stream, bool performed);
  // `error` is NULL after an orderly end. What had arrived can still be read.
  void (*on_closed)(void *user, const char *error, int cause);
} sctp_handlers;

typedef enum sctp_state {
  SCTP_NEW,
  SCTP_CONNECTING,
  SCTP_ESTABLISHED,
  SCTP_SHUTDOWN_RECEIVED,
  SCTP_SHUTDOWN_ACK_SENT,
  SCTP_CLOSED,
} sctp_state;

typedef struct sctp_endpoint {
  const weir_core *core;
  const sctp_handlers *handlers;
  sctp_state state;
  sctp_path path;
  handshake handshake;
  unsigned shutdown_attempts;
  weir_time retry_at;  // of the handshake or the shutdown
  sctp_receiver receiver;
  sctp_sender sender;
  reconfig reconfig;
} sctp_endpoint;

// `credit` is what the reader has left of WEIR_RECEIVE_CREDIT.
void sctp_endpoint_init(sctp_endpoint *self, const weir_core *core, controller *congestion,
                        const weir_sctp_settings *settings, const int64_t *credit,
                        const sctp_handlers *handlers, void *user);
// Ends it with no callback, telling the peer as a browser does. Its streams are released first.
void sctp_endpoint_close(sctp_endpoint *self);
// DTLS has connected. `rtt` is the path's, or 0 if that is not known.
void sctp_endpoint_connect(sctp_endpoint *self, weir_time rtt);
void sctp_endpoint_receive(sctp_endpoint *self, uint8_t *packet, size_t size);
// Sends what is due, and returns when it is to be called again at the latest. It is also to be
// called after a batch of any other calls.
weir_time sctp_endpoint_work(sctp_endpoint *self);

// What is left unread closes the window.
static inline bool sctp_endpoint_read(sctp_endpoint *self, sctp_event *event) {
  return inbox_read(&self->receiver.reassembly.inbox, event);
}

// The reader has finished with messages of this cost.
static inline void sctp_endpoint_note_taken(sctp_endpoint *self, size_t cost) {
  sctp_window_note_taken(&self->receiver.reassembly.window, cost, self->core->now,
                         self->sender.recovery.congestion.min_rtt);
}

// Asks the peer to acknowledge at once, until all that is queued has been delivered.
static inline void sctp_endpoint_hurry(sctp_endpoint *self) {
  self->sender.recovery.hurried = true;
}

// It then takes no new messages (RFC 9260 §9.2).
static inline bool sctp_endpoint_is_shutting_down(const sctp_endpoint *self) {
  return self->state >= SCTP_SHUTDOWN_RECEIVED;
}

static inline bool sctp_endpoint_has_black_hole(const sctp_endpoint *self) {
  return self->sender.recovery.black_hole.found;
}

#endif
