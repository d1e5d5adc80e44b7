// A connection's data channels (RFC 8831), and the SCTP association that carries them.
#ifndef WEIR_SCTP_ASSOCIATION_H
#define WEIR_SCTP_ASSOCIATION_H

#include "dtls/session.h"
#include "sctp/endpoint.h"
#include "sctp/flush.h"

// Messages count as sent once they are among this much memory that waits to be acknowledged, so
// that the user's thread need not be woken for each round trip.
enum { SEND_BUFFER_BYTES = 3 * 1024 * 1024 };

typedef struct association {
  weir_core *core;
  void *user;  // the connection's
  dtls_session *dtls;
  sctp_endpoint endpoint;
  unsigned stream_count;  // 0 until it has connected
  bool ended;
  bool warned_of_black_hole;
  table channels_by_stream;
  list channels;
  list unbuffered;  // channels with messages that wait for the send buffer, served in turn
  size_t buffered;  // the cost of those that are in it
  flushes flushes;
  int64_t *credit;
  timer work;
} association;

// `credit` outlives any one association, as the messages that it stands for do.
association *association_create(weir_core *core, dtls_session *dtls, controller *congestion,
                                const weir_sctp_settings *settings, int64_t *credit, void *user);
void association_destroy(association *self);
// `rtt` is the path's, or 0 if that is not known.
void association_connect(association *self, weir_time rtt);
void association_receive(association *self, uint8_t *packet, size_t size);
// Delivers what had arrived, then ends. `error` is NULL if DTLS closed in good order.
void association_lose_transport(association *self, const char *error);
// After the caller has added it to `credit`.
void association_note_credit(association *self, size_t returned);
void association_flush(association *self, uint32_t ticket);
// Reading and sending are put off to the end of a batch, so that small messages share packets.
void association_schedule(association *self);

#endif
