// Joins a transport's layers to each other.
#include "base/memory.h"
#include "connection/connection.h"
#include "ice/gather.h"

static weir_transport *transport_of(ice_agent *agent) {
  return OWNER(agent, weir_transport, ice);
}

static association *association_on(const weir_transport *transport) {
  const weir_connection *connection = transport->connection;
  return connection->sctp_transport == transport ? connection->association : NULL;
}

static void warn(ice_agent *agent, const char *code, const char *message) {
  agent->core->callbacks.on_warning(transport_of(agent)->connection->user, code, message);
}

static bool on_packet(ice_agent *agent, uint8_t *data, size_t size) {
  weir_transport *transport = transport_of(agent);
  if (is_srtp(data[0])) return rtp_session_receive(&transport->rtp, data, size);
  if (is_dtls(data[0])) return dtls_session_receive(transport->dtls, bytes_of(data, size));
  transport->stats.packets_ignored++;
  return false;
}

static void on_path(ice_agent *agent) {
  dtls_session_path_ready(transport_of(agent)->dtls);
}

static void on_peer_seen(ice_agent *agent) {
  dtls_session_peer_seen(transport_of(agent)->dtls);
}

static void send_dtls(void *user, weir_bytes packet) {
  ice_agent_send_early(&((weir_transport *)user)->ice, packet);
}

static void on_dtls_data(void *user, uint8_t *data, size_t size) {
  association *sctp = association_on(user);
  if (sctp) association_receive(sctp, data, size);
}

// A peer that wants only data channels may leave SRTP out.
static void start_srtp(weir_transport *transport) {
  srtp_keys keys;
  srtp_session *srtp =
      dtls_session_export_keys(transport->dtls, &keys) ? srtp_session_create(&keys) : NULL;
  if (srtp) {
    transport->stats.srtp_cipher = srtp_session_cipher(srtp);
    rtp_session_set_srtp(&transport->rtp, srtp);
  } else if (!list_is_empty(&transport->rtp.senders) || !list_is_empty(&transport->rtp.receivers)) {
    warn(&transport->ice, "srtp-failed", "no SRTP cipher could be set up, so no media can flow");
  }
}

static void on_dtls_status(void *user, const weir_dtls_status *status) {
  weir_transport *transport = user;
  association *sctp = association_on(transport);
  bool failed = status->state == WEIR_DTLS_FAILED;
  if (failed) {
    warn(&transport->ice, status->fingerprint_mismatch ? "fingerprint-mismatch" : "dtls-failed",
         status->reason);
  }
  if (failed || status->state == WEIR_DTLS_CLOSED) {
    rtp_session_set_srtp(&transport->rtp, NULL);
    if (sctp) association_lose_transport(sctp, failed ? status->reason : NULL);
  }
  transport->ice.core->callbacks.on_dtls_state(transport->user, status);
  if (status->state != WEIR_DTLS_CONNECTED) return;
  dtls_session_describe(transport->dtls, &transport->stats);
  start_srtp(transport);
  if (sctp) association_connect(sctp, ice_agent_rtt(&transport->ice));
}

weir_transport *weir_transport_create(weir_connection *connection, void *user) {
  static const ice_handlers for_ice = {on_packet, on_path, on_peer_seen, warn};
  static const dtls_handlers for_dtls = {send_dtls, on_dtls_status, on_dtls_data};
  weir_core *core = connection->core;
  weir_transport *transport = memory_alloc(sizeof *transport);
  if (!transport) return NULL;
  transport->dtls = dtls_session_create(core, connection->certificate, &for_dtls, transport);
  if (!transport->dtls) {
    memory_free(transport);
    return NULL;
  }
  transport->connection = connection;
  transport->user = user;
  ice_agent_init(&transport->ice, core, &for_ice, &transport->stats, user);
  controller_init(&transport->controller, core);
  rtp_session_init(&transport->rtp, core, &transport->ice, &transport->controller,
                   &transport->stats, connection->user);
  list_append(&connection->transports, &transport->link);
  return transport;
}

void weir_transport_destroy(weir_transport *transport) {
  if (!transport) return;
  association *sctp = association_on(transport);
  if (sctp) {
    association_lose_transport(sctp, NULL);
    weir_connection_stop_sctp(transport->connection);
  }
  rtp_session_release(&transport->rtp);
  controller_release(&transport->controller);
  dtls_session_destroy(transport->dtls);
  ice_agent_release(&transport->ice);
  list_remove(&transport->link);
  memory_free(transport);
}

void weir_transport_start_ice(weir_transport *transport, const weir_ice_settings *settings) {
  ice_agent_start(&transport->ice, settings);
}

void weir_transport_abandon_ice(weir_transport *transport) {
  ice_agent_abandon(&transport->ice);
}

void weir_transport_add_server(weir_transport *transport, const weir_ice_server *server) {
  if (transport->ice.newest) ice_gather_from_server(transport->ice.newest, server);
}

void weir_transport_end_servers(weir_transport *transport) {
  if (transport->ice.newest) ice_gather_end_servers(transport->ice.newest);
}

void weir_transport_set_remote_ice(weir_transport *transport, const weir_ice_credentials *remote,
                                   bool controlling) {
  if (transport->ice.newest) ice_session_set_remote(transport->ice.newest, remote, controlling);
}

void weir_transport_add_candidate(weir_transport *transport, const weir_candidate *candidate) {
  if (transport->ice.newest) ice_session_add_remote(transport->ice.newest, candidate);
}

void weir_transport_end_candidates(weir_transport *transport) {
  if (transport->ice.newest) ice_session_be_patient(transport->ice.newest);
}

void weir_transport_start_dtls(weir_transport *transport, const weir_dtls_settings *settings) {
  dtls_session_configure(transport->dtls, settings);
}
