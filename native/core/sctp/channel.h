// One data channel: its handshake, its queue and its closing (RFC 8831 §6).
#ifndef WEIR_SCTP_CHANNEL_H
#define WEIR_SCTP_CHANNEL_H

#include "sctp/association.h"

struct weir_channel {
  association *association;
  void *user;  // NULL for one that nobody was told of
  table_entry entry;
  list link, turn;
  weir_channel_settings settings;  // without the label and the protocol
  sctp_stream stream;
  weir_frame *handshake;  // goes before the queue
  weir_frame *first, *last;
  weir_frame *unbuffered;  // the first in the queue that has not been reported as sent
  bool acknowledged;       // until then messages are ordered, so that none overtakes the OPEN
  bool closing, outgoing_reset, incoming_reset;
  const char *error;
};

weir_channel *channel_open(association *owner, const weir_channel_settings *settings, void *user);
weir_channel *channel_find(association *owner, uint16_t stream);
// Without a callback.
void channel_destroy(weir_channel *channel);
// Calls on_discarded if it has reliable messages that the peer has not acknowledged.
void channel_report_discarded(const weir_channel *channel);
// The association has connected.
void channel_start(weir_channel *channel);
// Counts its next message into the association's send buffer.
void channel_buffer_next(weir_channel *channel);
// For a message or the loss of one. False if a channel had to be refused, and could not be.
bool channel_receive(association *owner, const sctp_event *event);
void channel_note_incoming_reset(weir_channel *channel);

// The endpoint's handlers.
bool channel_take_message(sctp_stream *stream, sctp_message *message);
void channel_note_done(association *owner, const sctp_message *message, bool delivered);
void channel_note_outgoing_reset(sctp_stream *stream, bool performed);

#endif
