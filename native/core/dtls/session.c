#include "dtls/session.h"

#include <openssl/err.h>

#include "base/cursor.h"
#include "base/memory.h"
#include "dtls/certificate.h"
#include "dtls/stash.h"
#include "runtime/library.h"

#define FIRST_RETRY (100 * WEIR_MS)
#define MAX_RETRY (3 * WEIR_SECOND)
// Until the peer is heard it may only be waiting for our answer, as while a phone rings. OpenSSL
// gives up after twelve retries, which at this pace take over four minutes.
#define MAX_UNHEARD_RETRY (60 * WEIR_SECOND)
#define HANDSHAKE_TIMEOUT (30 * WEIR_SECOND)
// OpenSSL's two record buffers take 18 KiB, which a quiet session gives back.
#define REST_AFTER (100 * WEIR_MS)

enum {
  MAX_RECORD_BYTES = 16384,
  RECORD_HEADER_BYTES = 13,
  // The tag alone, which is all that the thriftiest of our ciphers adds.
  MIN_ENCRYPTED_BYTES = 16,
  GCM_NONCE_BYTES = 8,
};

struct dtls_session {
  weir_core *core;
  const dtls_handlers *handlers;
  void *user;
  SSL *ssl;
  weir_dtls_settings settings;
  weir_dtls_status status;
  bool configured, peer_seen, path_ready;
  uint64_t packets_written;
  weir_bytes input;  // what OpenSSL reads next
  // Until the path is ready:
  stash early;         // the peer's packets
  stash first_flight;  // ours
  timer retry, rest;
  bool used, resting;
  weir_time first_heard_at;
};

// One of each for the process: a context takes a millisecond to make.
static SSL_CTX *context;
static BIO_METHOD *datagram_method;
static CRYPTO_ONCE context_once = CRYPTO_ONCE_STATIC_INIT;

static int write_datagram(BIO *bio, const char *data, int size) {
  dtls_session *session = BIO_get_data(bio);
  session->packets_written++;
  if (!session->path_ready) stash_add(&session->first_flight, bytes_of(data, (size_t)size));
  session->handlers->send(session->user, bytes_of(data, (size_t)size));
  return size;
}

static int read_datagram(BIO *bio, char *out, int capacity) {
  dtls_session *session = BIO_get_data(bio);
  weir_bytes input = session->input;
  session->input = (weir_bytes){0};
  BIO_clear_retry_flags(bio);
  if (input.size == 0 || input.size > (size_t)capacity) {
    BIO_set_retry_read(bio);
    return -1;
  }
  memcpy(out, input.data, input.size);
  return (int)input.size;
}

static long control_datagram(BIO *bio, int command, long number, void *pointer) {
  (void)bio, (void)number, (void)pointer;
  return command == BIO_CTRL_FLUSH;
}

// The fingerprint from the signalling is all that vouches for the peer.
static int verify_peer(X509_STORE_CTX *verification, void *unused) {
  (void)unused;
  const SSL *ssl = X509_STORE_CTX_get_ex_data(verification, SSL_get_ex_data_X509_STORE_CTX_idx());
  dtls_session *session = SSL_get_app_data(ssl);
  if (certificate_matches(X509_STORE_CTX_get0_cert(verification), &session->settings)) return 1;
  session->status.fingerprint_mismatch = true;
  X509_STORE_CTX_set_error(verification, X509_V_ERR_CERT_REJECTED);
  return 0;
}

static void note_alert(const SSL *ssl, int where, int value) {
  dtls_session *session = SSL_get_app_data(ssl);
  if (!(where & SSL_CB_ALERT) || value >> 8 != SSL3_AL_FATAL) return;
  *(where & SSL_CB_READ ? &session->status.received_alert : &session->status.sent_alert) =
      value & 0xff;
}

static unsigned next_retry_us(SSL *ssl, unsigned last) {
  const dtls_session *session = SSL_get_app_data(ssl);
  weir_time longest = session->first_heard_at ? MAX_RETRY : MAX_UNHEARD_RETRY;
  return (unsigned)(last ? MIN_OF(2 * (weir_time)last, longest) : FIRST_RETRY);
}

static void create_context(void) {
  datagram_method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "datagram");
  SSL_CTX *made = SSL_CTX_new(DTLS_method());
  if (!datagram_method || !made || !SSL_CTX_set_min_proto_version(made, DTLS1_2_VERSION) ||
      // The checks of records in this file know only this version.
      !SSL_CTX_set_max_proto_version(made, DTLS1_2_VERSION) ||
      !SSL_CTX_set1_groups_list(made, "X25519:P-256:P-384:P-521") ||
      !SSL_CTX_set_cipher_list(made, "ECDHE+AES128+AESGCM:ECDHE+AESGCM:ECDHE+CHACHA20") ||
      // This one returns 0 for success.
      SSL_CTX_set_tlsext_use_srtp(
          made, "SRTP_AEAD_AES_128_GCM:SRTP_AEAD_AES_256_GCM:SRTP_AES128_CM_SHA1_80")) {
    SSL_CTX_free(made);
    return;
  }
  BIO_meth_set_write(datagram_method, write_datagram);
  BIO_meth_set_read(datagram_method, read_datagram);
  BIO_meth_set_ctrl(datagram_method, control_datagram);
  // Level 1 admits the 1024-bit RSA keys that the W3C API and older devices may bring.
  SSL_CTX_set_security_level(made, 1);
  SSL_CTX_set_options(made, SSL_OP_NO_QUERY_MTU | SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
  // Write buffers are as large as this, and one of them stays for the life of a session.
  SSL_CTX_set_max_send_fragment(made, MAX_PACKET_BYTES);
  SSL_CTX_set_mode(made, SSL_MODE_NO_AUTO_CHAIN);
  SSL_CTX_set_session_cache_mode(made, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_verify(made, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
  SSL_CTX_set_cert_verify_callback(made, verify_peer, NULL);
  SSL_CTX_set_info_callback(made, note_alert);
  context = made;
}

static void enter(dtls_session *session, weir_dtls_state state) {
  if (state != WEIR_DTLS_CONNECTING) timer_stop(&session->retry);
  session->status.state = state;
  session->handlers->on_status(session->user, &session->status);
}

static void fail(dtls_session *session, const char *reason) {
  session->status.reason = session->status.fingerprint_mismatch
                               ? "the peer's certificate does not match its fingerprint"
                               : reason;
  enter(session, WEIR_DTLS_FAILED);
}

static void on_rest(timer *fired) {
  dtls_session *session = OWNER(fired, dtls_session, rest);
  if (session->used) {
    timer_start(fired, REST_AFTER);
  } else {
    session->resting = SSL_free_buffers(session->ssl);
  }
  session->used = false;
}

// Returns false without memory.
static bool wake(dtls_session *session) {
  session->used = true;
  if (timer_is_running(&session->rest)) return true;
  if (session->resting && !SSL_alloc_buffers(session->ssl)) return false;
  session->resting = false;
  timer_start(&session->rest, REST_AFTER);
  return true;
}

static void report_connected(dtls_session *session) {
  unsigned char *der = NULL;
  int size = i2d_X509(SSL_get0_peer_certificate(session->ssl), &der);
  session->status.remote_certificate = bytes_of(der, size > 0 ? (size_t)size : 0);
  enter(session, WEIR_DTLS_CONNECTED);
  session->status.remote_certificate = (weir_bytes){0};
  OPENSSL_free(der);
}

// OpenSSL times its retransmissions by the system's clock, and has no way to be told ours. So we
// ask only how long is left. The simulator gives it virtual time when it links.
static void schedule_retry(dtls_session *session) {
  struct timeval left = {.tv_sec = MAX_RETRY / WEIR_SECOND};
  DTLSv1_get_timeout(session->ssl, &left);
  timer_start(&session->retry, MAX_OF(left.tv_sec * WEIR_SECOND + left.tv_usec, WEIR_MS));
}

static void continue_handshake(dtls_session *session) {
  ERR_clear_error();
  int result = SSL_do_handshake(session->ssl);
  if (result == 1) {
    report_connected(session);
  } else if (SSL_get_error(session->ssl, result) == SSL_ERROR_WANT_READ) {
    if (session->path_ready) schedule_retry(session);
  } else {
    fail(session, library_take_error("the peer ended the handshake"));
  }
}

static void on_retry(timer *fired) {
  dtls_session *session = OWNER(fired, dtls_session, retry);
  weir_time heard_at = session->first_heard_at;
  if ((heard_at && session->core->now - heard_at >= HANDSHAKE_TIMEOUT) ||
      DTLSv1_handle_timeout(session->ssl) < 0) {
    fail(session, "the handshake timed out");
  } else {
    schedule_retry(session);
  }
}

static bool read_records(dtls_session *session) {
  uint8_t data[MAX_RECORD_BYTES];
  bool got_data = false;
  int size = 0;
  if (ERR_peek_error()) ERR_clear_error();  // which is slow even with nothing to clear
  while ((size = SSL_read(session->ssl, data, sizeof data)) > 0) {
    got_data = true;
    session->handlers->on_data(session->user, data, (size_t)size);
    if (!SSL_has_pending(session->ssl) && session->input.size == 0) return true;
  }
  int error = SSL_get_error(session->ssl, size);
  if (error == SSL_ERROR_ZERO_RETURN) {
    SSL_shutdown(session->ssl);
    enter(session, WEIR_DTLS_CLOSED);
  } else if (error != SSL_ERROR_WANT_READ) {
    fail(session, library_take_error("the peer ended the session"));
  }
  return got_data;
}

// OpenSSL takes an encrypted record that is too short to hold its tag for a fatal error, so
// anyone who can forge the peer's address could end the call with one.
static bool has_runt_record(const dtls_session *session, weir_bytes packet) {
  const SSL_CIPHER *cipher = SSL_get_current_cipher(session->ssl);
  bool chacha = cipher && SSL_CIPHER_get_cipher_nid(cipher) == NID_chacha20_poly1305;
  size_t least = MIN_ENCRYPTED_BYTES + (chacha || !cipher ? 0 : GCM_NONCE_BYTES);
  reader in = reader_of(packet);
  while (in.left >= RECORD_HEADER_BYTES) {
    read_u24(&in);  // type and version
    bool encrypted = read_u64(&in) >> 48 != 0;
    if (read_bytes(&in, read_u16(&in)).size < least && encrypted) return true;
  }
  return false;
}

// Writes our first flight, if we are the client or have the peer's, and goes no further.
static void speak_early(dtls_session *session) {
  if (!session->configured || !session->peer_seen || session->status.state != WEIR_DTLS_NEW) return;
  if (session->settings.client && session->packets_written == 0) continue_handshake(session);
  if (session->packets_written > 0) return;
  for (size_t i = 0; i < session->early.count && session->packets_written == 0; i++) {
    session->input = session->early.packets[i];
    if (session->status.state == WEIR_DTLS_NEW) continue_handshake(session);
  }
  session->input = (weir_bytes){0};
  stash_clear(&session->early);
}

bool dtls_session_receive(dtls_session *session, weir_bytes packet) {
  if (has_runt_record(session, packet)) return false;
  if (session->status.state == WEIR_DTLS_NEW) {
    stash_add(&session->early, packet);
    speak_early(session);
    return false;
  }
  if (!session->first_heard_at) session->first_heard_at = session->core->now;
  session->input = packet;
  if (session->status.state == WEIR_DTLS_CONNECTING) continue_handshake(session);
  bool got_data =
      session->status.state == WEIR_DTLS_CONNECTED && wake(session) && read_records(session);
  session->input = (weir_bytes){0};
  return got_data;
}

static void start_if_ready(dtls_session *session) {
  if (!session->configured || session->status.state != WEIR_DTLS_NEW) return;
  if (!session->path_ready) {
    speak_early(session);
    return;
  }
  enter(session, WEIR_DTLS_CONNECTING);
  if (session->packets_written == 0) {
    continue_handshake(session);
  } else {
    if (!session->settings.client) session->first_heard_at = session->core->now;
    timer_start(&session->retry, FIRST_RETRY);
  }
  uint64_t written_before = session->packets_written;
  for (size_t i = 0; i < session->early.count; i++) {
    dtls_session_receive(session, session->early.packets[i]);
  }
  // The peer may not have been ready for it, or it may have gone by a path that does not work.
  bool unanswered = session->packets_written == written_before;
  for (size_t i = 0; unanswered && i < session->first_flight.count; i++) {
    session->handlers->send(session->user, session->first_flight.packets[i]);
  }
  stash_clear(&session->early);
  stash_clear(&session->first_flight);
}

void dtls_session_configure(dtls_session *session, const weir_dtls_settings *settings) {
  if (session->configured) return;
  session->configured = true;
  session->settings = *settings;
  (settings->client ? SSL_set_connect_state : SSL_set_accept_state)(session->ssl);
  start_if_ready(session);
}

void dtls_session_peer_seen(dtls_session *session) {
  session->peer_seen = true;
  start_if_ready(session);
}

void dtls_session_path_ready(dtls_session *session) {
  session->path_ready = true;
  start_if_ready(session);
}

static bool set_up(dtls_session *session, const weir_certificate *certificate) {
  if (!CRYPTO_THREAD_run_once(&context_once, create_context) || !context) return false;
  session->ssl = SSL_new(context);
  BIO *bio = session->ssl ? BIO_new(datagram_method) : NULL;
  if (!bio) return false;
  BIO_set_data(bio, session);
  BIO_set_init(bio, 1);
  SSL_set_bio(session->ssl, bio, bio);
  DTLS_set_timer_cb(session->ssl, next_retry_us);
  return SSL_set_app_data(session->ssl, session) && SSL_set_mtu(session->ssl, MAX_PACKET_BYTES) &&
         certificate_use(certificate, session->ssl);
}

dtls_session *dtls_session_create(weir_core *core, const weir_certificate *certificate,
                                  const dtls_handlers *handlers, void *user) {
  dtls_session *session = memory_alloc(sizeof *session);
  if (!session) return NULL;
  session->core = core;
  session->handlers = handlers;
  session->user = user;
  session->status.sent_alert = session->status.received_alert = -1;
  timer_init(&session->retry, core, on_retry);
  timer_init(&session->rest, core, on_rest);
  if (set_up(session, certificate)) return session;
  dtls_session_destroy(session);
  return NULL;
}

void dtls_session_destroy(dtls_session *session) {
  if (!session) return;
  if (session->status.state == WEIR_DTLS_CONNECTED && wake(session)) SSL_shutdown(session->ssl);
  timer_stop(&session->rest);
  timer_stop(&session->retry);
  stash_clear(&session->early);
  stash_clear(&session->first_flight);
  SSL_free(session->ssl);
  memory_free(session);
}

void dtls_session_send(dtls_session *session, weir_bytes data) {
  if (session->status.state != WEIR_DTLS_CONNECTED || !wake(session)) return;
  SSL_write(session->ssl, data.data, (int)data.size);
}

weir_dtls_state dtls_session_state(const dtls_session *session) {
  return session->status.state;
}

bool dtls_session_export_keys(const dtls_session *session, srtp_keys *keys) {
  static const char label[] = "EXTRACTOR-dtls_srtp";
  const SRTP_PROTECTION_PROFILE *profile = SSL_get_selected_srtp_profile(session->ssl);
  if (!profile) return false;
  keys->profile = (unsigned)profile->id;
  keys->client = session->settings.client;
  return SSL_export_keying_material(session->ssl, keys->material, srtp_keys_size(keys->profile),
                                    label, sizeof label - 1, NULL, 0, 0) == 1;
}

void dtls_session_describe(const dtls_session *session, weir_transport_stats *stats) {
  stats->tls_version = (unsigned)SSL_version(session->ssl);
  stats->dtls_cipher = SSL_CIPHER_standard_name(SSL_get_current_cipher(session->ssl));
}
