#include "connection/connection.h"

#include "base/memory.h"
#include "rtp/receiver.h"
#include "rtp/sender.h"
#include "sctp/channel.h"

weir_connection *weir_connection_create(weir_core *core, weir_certificate *certificate,
                                        void *user) {
  weir_connection *connection = memory_alloc(sizeof *connection);
  if (!connection) return NULL;
  connection->core = core;
  connection->user = user;
  connection->certificate = weir_certificate_ref(certificate);
  connection->credit = WEIR_RECEIVE_CREDIT;
  list_init(&connection->transports);
  list_init(&connection->senders);
  list_init(&connection->receivers);
  memory_count_connection(1);
  return connection;
}

void weir_connection_destroy(weir_connection *connection) {
  if (!connection) return;
  weir_connection_stop_sctp(connection);
  LIST_EACH(sender, &connection->senders, weir_sender, connection_link) weir_sender_destroy(sender);
  LIST_EACH(receiver, &connection->receivers, weir_receiver, connection_link) {
    weir_receiver_destroy(receiver);
  }
  LIST_EACH(transport, &connection->transports, weir_transport, link) {
    weir_transport_destroy(transport);
  }
  weir_certificate_unref(connection->certificate);
  memory_count_connection(-1);
  memory_free(connection);
}

void weir_connection_stats(weir_connection *connection, const weir_stats_visitor *visitor) {
  LIST_EACH(transport, &connection->transports, weir_transport, link) {
    transport->stats.available_outgoing_bitrate = rtp_session_bitrate(&transport->rtp);
    visitor->transport(visitor->context, transport->user, &transport->stats);
    ice_agent_visit(&transport->ice, visitor);
  }
  LIST_EACH(sender, &connection->senders, weir_sender, connection_link) {
    if (!sender->session) continue;
    weir_sender_stats stats = sender_stats(sender);
    visitor->sender(visitor->context, sender->user, &stats);
  }
  LIST_EACH(receiver, &connection->receivers, weir_receiver, connection_link) {
    if (!receiver->stream) continue;
    weir_receiver_stats stats = rtp_stream_stats(receiver->stream);
    visitor->receiver(visitor->context, receiver->user, &stats);
  }
}

weir_sender *weir_sender_create(weir_connection *connection, uint32_t ssrc, uint32_t rtx_ssrc,
                                void *user) {
  weir_sender *sender = sender_create(connection->core, ssrc, rtx_ssrc, user);
  if (sender) list_append(&connection->senders, &sender->connection_link);
  return sender;
}

void weir_sender_configure(weir_sender *sender, weir_transport *transport,
                           const weir_rtp_settings *settings) {
  sender_configure(sender, &transport->rtp, settings);
}

weir_receiver *weir_receiver_create(weir_connection *connection, weir_track *track, void *user) {
  weir_receiver *receiver = receiver_create(connection->core, &connection->timeline, track, user);
  if (receiver) list_append(&connection->receivers, &receiver->connection_link);
  return receiver;
}

void weir_receiver_configure(weir_receiver *receiver, weir_transport *transport,
                             const weir_rtp_settings *settings) {
  receiver_configure(receiver, &transport->rtp, settings);
}

void weir_connection_start_sctp(weir_connection *connection, weir_transport *transport,
                                const weir_sctp_settings *settings) {
  if (connection->association) return;
  connection->association =
      association_create(connection->core, transport->dtls, &transport->controller, settings,
                         &connection->credit, connection->user);
  if (!connection->association) {
    connection->core->callbacks.on_sctp_closed(connection->user, "out of memory", -1);
    return;
  }
  connection->sctp_transport = transport;
  weir_dtls_state state = dtls_session_state(transport->dtls);
  if (state == WEIR_DTLS_CONNECTED) {
    association_connect(connection->association, ice_agent_rtt(&transport->ice));
  }
  if (state > WEIR_DTLS_CONNECTED) association_lose_transport(connection->association, NULL);
}

void weir_connection_flush(weir_connection *connection, uint32_t ticket) {
  if (connection->association) {
    association_flush(connection->association, ticket);
  } else {
    connection->core->callbacks.on_flushed(connection->user, ticket, WEIR_FLUSH_DONE);
  }
}

void weir_connection_stop_sctp(weir_connection *connection) {
  association_destroy(connection->association);
  connection->association = NULL;
  connection->sctp_transport = NULL;
}

void weir_connection_return_credit(weir_connection *connection, size_t credit) {
  connection->credit += (int64_t)credit;
  if (credit > 0 && connection->association)
    association_note_credit(connection->association, credit);
}

weir_channel *weir_channel_open(weir_connection *connection, const weir_channel_settings *settings,
                                void *user) {
  return connection->association ? channel_open(connection->association, settings, user) : NULL;
}
