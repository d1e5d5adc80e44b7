#include <openssl/ssl.h>

#include "dtls/certificate.h"
#include "dtls/session.h"
#include "port/port.h"
#include "support/channel.h"
#include "support/media.h"

TEST(a_wrong_fingerprint_fails_in_either_role_and_nothing_passes) {
  for (int client = 0; client < 2; client++) {
    sim_peer *a = sim_peer_create(NULL);
    sim_peer *b = sim_peer_create(NULL);
    sim_viewer *viewer = sim_watch(sim_source_create(b->node, WEIR_CODEC_OPUS, 32e3), b, a);
    weir_dtls_settings wrong = sim_dtls_settings(a->certificate, client);
    weir_dtls_settings right = sim_dtls_settings(a->certificate, !client);
    weir_transport_start_dtls(a->transport, &wrong);
    weir_transport_start_dtls(b->transport, &right);
    sim_peer_start_sctp(a);
    sim_start_ice(a, b);
    sim_run(5 * WEIR_SECOND);
    CHECK(a->dtls.state == WEIR_DTLS_FAILED && a->dtls.fingerprint_mismatch);
    CHECK(strcmp(a->warning, "fingerprint-mismatch") == 0);
    CHECK(b->dtls.state == WEIR_DTLS_FAILED && b->dtls.received_alert == a->dtls.sent_alert);
    CHECK(viewer->frames == 0 && a->max_channels == 0 && a->sctp_failed);
    sim_finish();
  }
}

TEST(a_weak_hash_cannot_stand_in_for_a_strong_one) {
  weir_certificate *certificate = weir_certificate_create(1000, 0);
  weir_bytes der = weir_certificate_der(certificate);
  X509 *x509 = d2i_X509(NULL, &der.data, (long)der.size);
  weir_dtls_settings settings = sim_dtls_settings(certificate, true);
  CHECK(certificate_matches(x509, &settings));
  settings.fingerprints[settings.fingerprint_count++] = (weir_fingerprint){WEIR_SHA512, {0}, 64};
  CHECK(!certificate_matches(x509, &settings));
  X509_free(x509);
  weir_certificate_unref(certificate);
}

static sim_packet last_dtls;

static bool remember_dtls(sim_packet *packet) {
  if (is_dtls(packet->data[0])) last_dtls = *packet;
  return true;
}

TEST(forged_records_do_not_end_a_call) {
  sim_peer *a = sim_peer_create(NULL);
  sim_peer *b = sim_peer_create(NULL);
  a->node->in.filter = remember_dtls;
  sim_connect(a, b);
  sim_start_sctp(a, b);
  for (uint32_t round = 0; round < 3000; round++) {
    sim_packet forged = last_dtls;
    writer out = writer_of(forged.data, sizeof forged.data);
    size_t size = test_random(60);
    write_u8(&out, 20 + test_random(4));
    write_u16(&out, 0xfefd);
    write_u16(&out, test_random(3));
    write_uint(&out, 100 + round, 6);
    write_u16(&out, size);
    test_random_fill(write_space(&out, size), size);
    forged.size = out.size;
    sim_inject(&forged, 0);
  }
  sim_channel_open(b, (weir_channel_settings){.ordered = true});
  RUN_UNTIL(a->accepted, WEIR_SECOND);
  CHECK(a->dtls.state == WEIR_DTLS_CONNECTED);
  sim_finish();
}

// Plain OpenSSL as the client, with a hello as large as a browser's post-quantum one.
static struct {
  SSL *ssl;
  sim_packet flight[8];
  size_t count;
  weir_dtls_state server_state;
} client;

static int collect_datagram(BIO *bio, const char *data, int size) {
  (void)bio;
  CHECK(client.count < COUNT_OF(client.flight));
  sim_packet *packet = &client.flight[client.count++];
  memcpy(packet->data, data, packet->size = (size_t)size);
  return size;
}

static long control(BIO *bio, int command, long number, void *pointer) {
  (void)bio, (void)number, (void)pointer;
  return command == BIO_CTRL_FLUSH;
}

static void send_to_client(void *user, weir_bytes packet) {
  (void)user;
  BIO_write(SSL_get_rbio(client.ssl), packet.data, (int)packet.size);
}

static void on_server_status(void *user, const weir_dtls_status *status) {
  (void)user;
  client.server_state = status->state;
}

static void start_client(SSL_CTX *context, BIO_METHOD *method,
                         const weir_certificate *certificate) {
  uint8_t protocols[8 * 256];
  memset(protocols, 255, sizeof protocols);
  BIO_meth_set_write(method, collect_datagram);
  BIO_meth_set_ctrl(method, control);
  BIO *out = BIO_new(method);
  BIO_set_init(out, 1);
  client.count = 0;
  client.ssl = SSL_new(context);
  SSL_set_bio(client.ssl, BIO_new(BIO_s_mem()), out);
  SSL_set_options(client.ssl, SSL_OP_NO_QUERY_MTU);
  SSL_set_mtu(client.ssl, 900);
  SSL_set_alpn_protos(client.ssl, protocols, sizeof protocols);
  SSL_set_tlsext_use_srtp(client.ssl, "SRTP_AES128_CM_SHA1_80");
  CHECK(certificate_use(certificate, client.ssl));
  SSL_set_connect_state(client.ssl);
  SSL_do_handshake(client.ssl);
  CHECK_EQUAL(client.count, 3);
}

// `order` names the fragments of the hello that arrive. An early one comes before the signalling.
static void shake_hands(const char *order, bool early) {
  static const dtls_handlers handlers = {send_to_client, on_server_status, NULL};
  const sim_peer *peer = sim_peer_create(NULL);
  SSL_CTX *context = SSL_CTX_new(DTLS_client_method());
  BIO_METHOD *method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "collector");
  start_client(context, method, peer->certificate);
  dtls_session *server = dtls_session_create(peer->node->core, peer->certificate, &handlers, NULL);
  weir_dtls_settings settings = sim_dtls_settings(peer->certificate, false);
  dtls_session_path_ready(server);
  if (!early) dtls_session_configure(server, &settings);
  for (const char *at = order; *at; at++) {
    const sim_packet *fragment = &client.flight[*at - '0'];
    dtls_session_receive(server, bytes_of(fragment->data, fragment->size));
  }
  dtls_session_configure(server, &settings);

  // The client repeats a flight after a second, which only a lost fragment should need.
  weir_time limit = sim_now() + (strlen(order) < 3 ? 1500 : 500) * WEIR_MS;
  while (!SSL_is_init_finished(client.ssl)) {
    CHECK(sim_now() < limit);
    client.count = 0;
    SSL_do_handshake(client.ssl);
    DTLSv1_handle_timeout(client.ssl);
    for (size_t i = 0; i < client.count; i++) {
      dtls_session_receive(server, bytes_of(client.flight[i].data, client.flight[i].size));
    }
    sim_run(20 * WEIR_MS);
  }
  srtp_keys keys;
  CHECK(client.server_state == WEIR_DTLS_CONNECTED && dtls_session_export_keys(server, &keys));
  CHECK_EQUAL(keys.profile, SRTP_AES128_CM_SHA1_80);
  dtls_session_destroy(server);
  SSL_free(client.ssl);
  SSL_CTX_free(context);
  BIO_meth_free(method);
  sim_finish();
}

TEST(a_2_kb_hello_completes_in_any_order_and_with_any_fragment_lost) {
  static const char *const orders[] = {"012", "021", "102", "120", "201",
                                       "210", "01",  "02",  "12",  "21"};
  for (size_t i = 0; i < COUNT_OF(orders); i++) {
    shake_hands(orders[i], false);
    shake_hands(orders[i], true);
  }
}
