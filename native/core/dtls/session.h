// DTLS 1.2 on OpenSSL, with DTLS-SRTP (RFC 5764).
#ifndef WEIR_DTLS_SESSION_H
#define WEIR_DTLS_SESSION_H

#include "runtime/core.h"
#include "srtp/session.h"

// A record's header, explicit nonce and tag.
enum { MAX_DTLS_PAYLOAD_BYTES = MAX_PACKET_BYTES - 13 - 8 - 16 };

typedef struct dtls_session dtls_session;

// None of these may destroy the session.
typedef struct dtls_handlers {
  void (*send)(void *user, weir_bytes packet);
  void (*on_status)(void *user, const weir_dtls_status *status);
  void (*on_data)(void *user, uint8_t *data, size_t size);
} dtls_handlers;

dtls_session *dtls_session_create(weir_core *core, const weir_certificate *certificate,
                                  const dtls_handlers *handlers, void *user);
// Sends close_notify first, if connected.
void dtls_session_destroy(dtls_session *session);

// The handshake begins when both of these have been called. Until then the peer's first packets
// are kept.
void dtls_session_configure(dtls_session *session, const weir_dtls_settings *settings);
void dtls_session_path_ready(dtls_session *session);
// There is an address that may be the peer's. Our first flight goes there while ICE checks it,
// which saves a round trip. The state stays as it is.
void dtls_session_peer_seen(dtls_session *session);

// Returns whether it held authentic application data.
bool dtls_session_receive(dtls_session *session, weir_bytes packet);
void dtls_session_send(dtls_session *session, weir_bytes data);
weir_dtls_state dtls_session_state(const dtls_session *session);

// Once connected:
bool dtls_session_export_keys(const dtls_session *session, srtp_keys *keys);
void dtls_session_describe(const dtls_session *session, weir_transport_stats *stats);

#endif
