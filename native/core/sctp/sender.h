// The sending half of an association: cuts messages into chunks, and sends them as fast as the
// congestion controllers and the peer's window allow (RFC 9260 §6.1).
#ifndef WEIR_SCTP_SENDER_H
#define WEIR_SCTP_SENDER_H

#include "congestion/controller.h"
#include "sctp/recovery.h"
#include "sctp/scheduler.h"

// Neither may use the association.
typedef struct sctp_sender_handlers {
  // Hands over the stream's next message, or returns false.
  bool (*take_message)(sctp_stream *stream, sctp_message *message);
  // It was delivered, or else abandoned. Its frame is released after this.
  void (*on_message_done)(void *user, const sctp_message *message, bool delivered);
} sctp_sender_handlers;

typedef struct sctp_sender {
  const sctp_sender_handlers *handlers;
  controller *controller;  // of the transport, which media may share
  weir_priority priority;  // of the stream that sent the last new chunk
  scheduler scheduler;
  recovery recovery;
  // The peer leaves ordered messages undelivered that waited behind a loss, unless their TSNs are
  // consecutive. So a stream that another has interrupted waits until its own chunks have arrived.
  bool keeps_runs;
  heap interrupted;       // by their last TSN
  heap drained;           // streams to be reset, by their last TSN
  weir_time fresh_since;  // messages queued since then have not had a chance to be sent
  weir_time resume_at;    // after pacing, or a lack of memory
} sctp_sender;

void sctp_sender_init(sctp_sender *self, const weir_core *core, controller *congestion,
                      const sctp_sender_handlers *handlers, void *user);
// After its streams.
void sctp_sender_release(sctp_sender *self);

// The stream's owner has a message, or has set reset_wanted.
void sctp_sender_wake_stream(sctp_sender *self, sctp_stream *stream);
void sctp_sender_release_stream(sctp_sender *self, sctp_stream *stream);
// A stream that is to be reset and whose chunks have all been acknowledged, or NULL.
sctp_stream *sctp_sender_take_drained(sctp_sender *self);
bool sctp_sender_has_undelivered(const sctp_sender *self, const sctp_stream *stream);

// Whether sctp_sender_send is likely to send data now.
bool sctp_sender_is_ready(sctp_sender *self);
// Does what is due, and leaves the last packet in the bundler if it has no data.
void sctp_sender_send(sctp_sender *self, sctp_bundler *bundler);
weir_time sctp_sender_deadline(const sctp_sender *self);
// Nothing waits to be sent or acknowledged.
bool sctp_sender_is_idle(sctp_sender *self);
// Nothing waits but the acknowledgement of one packet, which the peer may be holding back.
bool sctp_sender_is_nearly_idle(sctp_sender *self);

#endif
