// Our OpenSSL is built with only some algorithms. The peer here is held to one choice at a time.
#include <openssl/ssl.h>
#include <stdio.h>

#include "support/peer.h"

typedef struct choice {
  const char *key, *curve;  // of the peer's certificate
  const char *groups, *ciphers, *signatures;
  bool cannot_serve;  // OpenSSL has such a key only as a DTLS client
} choice;

static const choice choices[] = {
    {"EC", "P-256", .groups = "X25519:P-256"},
    {"EC", "P-256", .groups = "P-256"},
    {"EC", "P-384", .groups = "P-384:P-256"},
    {"EC", "P-521", .groups = "P-521:P-256"},
    {"EC", "P-256", .groups = "X448:P-256"},
    {"EC", "P-256", .ciphers = "ECDHE+AES256+AESGCM"},
    {"EC", "P-256", .ciphers = "ECDHE+CHACHA20"},
    {"EC", "P-256", .signatures = "ECDSA+SHA384:RSA+SHA384"},
    {"EC", "P-256", .signatures = "ECDSA+SHA512:RSA+SHA512"},
    {.key = "RSA", .signatures = "RSA+SHA256:ECDSA+SHA256"},
    {.key = "RSA", .signatures = "RSA-PSS+SHA256:ECDSA+SHA256"},
    {.key = "RSA-PSS", .cannot_serve = true},
    {.key = "ED25519", .cannot_serve = true},
};

static EVP_PKEY *make_key(const choice *chosen) {
  EVP_PKEY *key = NULL;
  EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, chosen->key, NULL);
  CHECK(EVP_PKEY_keygen_init(context) == 1);
  CHECK(!chosen->curve || EVP_PKEY_CTX_set_group_name(context, chosen->curve) == 1);
  CHECK(EVP_PKEY_generate(context, &key) == 1);
  EVP_PKEY_CTX_free(context);
  return key;
}

static int accept_any(X509_STORE_CTX *verification, void *unused) {
  (void)verification, (void)unused;
  return 1;
}

static SSL *make_peer(const choice *chosen, weir_fingerprint *fingerprint) {
  EVP_PKEY *key = make_key(chosen);
  X509 *x509 = X509_new();
  unsigned size = 0;
  CHECK(X509_gmtime_adj(X509_getm_notBefore(x509), 0) &&
        X509_gmtime_adj(X509_getm_notAfter(x509), 60) && X509_set_pubkey(x509, key) &&
        X509_sign(x509, key, NULL) && X509_digest(x509, EVP_sha512(), fingerprint->digest, &size));
  fingerprint->hash = WEIR_SHA512;
  fingerprint->size = size;

  SSL_CTX *context = SSL_CTX_new(DTLS_method());
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
  SSL_CTX_set_cert_verify_callback(context, accept_any, NULL);
  SSL_CTX_set_options(context, SSL_OP_NO_QUERY_MTU | SSL_OP_CIPHER_SERVER_PREFERENCE);
  SSL *peer = SSL_new(context);
  CHECK(SSL_use_cert_and_key(peer, x509, key, NULL, 1) && SSL_set_mtu(peer, 1200));
  CHECK(!chosen->groups || SSL_set1_groups_list(peer, chosen->groups));
  CHECK(!chosen->ciphers || SSL_set_cipher_list(peer, chosen->ciphers));
  CHECK(!chosen->signatures || SSL_set1_sigalgs_list(peer, chosen->signatures));
  SSL_set_bio(peer, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  SSL_CTX_free(context);
  X509_free(x509);
  EVP_PKEY_free(key);
  return peer;
}

static void send_to_peer(void *peer, weir_bytes packet) {
  BIO_write(SSL_get_rbio(peer), packet.data, (int)packet.size);
}

static void ignore_status(void *peer, const weir_dtls_status *status) {
  (void)peer, (void)status;
}

static bool connects(weir_core *core, const weir_certificate *ours, const choice *chosen,
                     bool client) {
  static const dtls_handlers handlers = {.send = send_to_peer, .on_status = ignore_status};
  weir_dtls_settings settings = {.client = client, .fingerprint_count = 1};
  SSL *peer = make_peer(chosen, &settings.fingerprints[0]);
  (client ? SSL_set_accept_state : SSL_set_connect_state)(peer);
  dtls_session *session = dtls_session_create(core, ours, &handlers, peer);
  dtls_session_configure(session, &settings);
  dtls_session_path_ready(session);
  for (int flight = 0; flight < 3; flight++) {
    uint8_t packet[4096];
    SSL_do_handshake(peer);
    int size = BIO_read(SSL_get_wbio(peer), packet, sizeof packet);
    if (size > 0) dtls_session_receive(session, bytes_of(packet, (size_t)size));
  }
  char word[4] = {0};
  dtls_session_send(session, bytes_of_text("hi"));
  SSL_read(peer, word, sizeof word - 1);
  dtls_session_destroy(session);
  SSL_free(peer);
  return strcmp(word, "hi") == 0;
}

TEST(each_key_curve_cipher_and_signature_connects_in_either_role) {
  weir_core *core = sim_add_node(&(weir_callbacks){0})->core;
  for (unsigned rsa_bits = 0; rsa_bits <= 2048; rsa_bits += 2048) {
    weir_certificate *ours = weir_certificate_create(60000, rsa_bits);
    for (size_t i = 0; i < 2 * COUNT_OF(choices); i++) {
      if (i % 2 && choices[i / 2].cannot_serve) continue;
      bool connected = connects(core, ours, &choices[i / 2], i % 2);
      if (!connected)
        (void)fprintf(stderr, "RSA bits %u, choice %zu, client %zu\n", rsa_bits, i / 2, i % 2);
      CHECK(connected);
    }
    weir_certificate_unref(ours);
  }
  sim_end();
}
