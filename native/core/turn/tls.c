#include "turn/tls.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include "base/memory.h"
#include "base/util.h"
#include "runtime/library.h"

enum { MAX_CHAIN_CERTIFICATES = 8 };

struct tls_client {
  SSL_CTX *context;
  SSL *ssl;
  char *roots;  // until the handshake is done
};

static bool contains(weir_bytes whole, weir_bytes part) {
  for (size_t at = 0; at + part.size <= whole.size; at++) {
    if (memcmp(whole.data + at, part.data, part.size) == 0) return true;
  }
  return false;
}

// Decoding all of Node's roots would hold up every call on the thread for a tenth of a second, so
// only those that mention a wanted issuer are decoded. They are wanted in turn, for their issuers.
static void trust_issuer_of(const X509 *certificate, const char *roots, STACK_OF(X509) * trusted) {
  weir_bytes issuer = {0};
  X509_NAME_get0_der(X509_get_issuer_name(certificate), &issuer.data, &issuer.size);
  BIO *pem = BIO_new_mem_buf(roots, -1);
  unsigned char *der = NULL;
  long size = 0;
  while (pem && PEM_bytes_read_bio(&der, &size, NULL, PEM_STRING_X509, pem, NULL, NULL) == 1) {
    const unsigned char *at = der;
    X509 *root = contains(bytes_of(der, (size_t)size), issuer) ? d2i_X509(NULL, &at, size) : NULL;
    if (root) X509_add_cert(trusted, root, X509_ADD_FLAG_UP_REF | X509_ADD_FLAG_NO_DUP);
    X509_free(root);
    OPENSSL_free(der);
  }
  BIO_free(pem);
  ERR_clear_error();  // the end of the text counts as one
}

static int verify_chain(X509_STORE_CTX *verification, void *argument) {
  const tls_client *tls = argument;
  STACK_OF(X509) *presented = X509_STORE_CTX_get0_untrusted(verification);
  STACK_OF(X509) *trusted = tls->roots ? sk_X509_new_null() : NULL;
  if (!trusted) return 0;
  for (int i = 0; i < MIN_OF(sk_X509_num(presented), MAX_CHAIN_CERTIFICATES); i++) {
    trust_issuer_of(sk_X509_value(presented, i), tls->roots, trusted);
  }
  for (int i = 0; i < MIN_OF(sk_X509_num(trusted), MAX_CHAIN_CERTIFICATES); i++) {
    trust_issuer_of(sk_X509_value(trusted, i), tls->roots, trusted);
  }
  X509_STORE_CTX_set0_trusted_stack(verification, trusted);
  int verified = X509_verify_cert(verification);
  sk_X509_pop_free(trusted, X509_free);
  return verified;
}

static bool set_up(tls_client *tls, const char *hostname) {
  tls->context = SSL_CTX_new(TLS_client_method());
  if (!tls->context) return false;
  SSL_CTX_set_min_proto_version(tls->context, TLS1_2_VERSION);
  SSL_CTX_set_options(tls->context, SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_verify(tls->context, SSL_VERIFY_PEER, NULL);
  SSL_CTX_set_cert_verify_callback(tls->context, verify_chain, tls);
  tls->ssl = SSL_new(tls->context);
  if (!tls->ssl) return false;
  SSL_set_bio(tls->ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  SSL_set_connect_state(tls->ssl);
  if (!SSL_get_rbio(tls->ssl) || !SSL_get_wbio(tls->ssl) || !*hostname) return false;
  if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls->ssl), hostname)) return true;
  return SSL_set1_host(tls->ssl, hostname) && SSL_set_tlsext_host_name(tls->ssl, hostname);
}

tls_client *tls_client_create(const char *hostname, const char *roots) {
  tls_client *tls = memory_alloc(sizeof *tls);
  if (!tls) return NULL;
  tls->roots = memory_copy_text(roots);
  if (tls->roots && set_up(tls, hostname)) return tls;
  tls_client_destroy(tls);
  return NULL;
}

void tls_client_destroy(tls_client *tls) {
  if (!tls) return;
  SSL_free(tls->ssl);
  SSL_CTX_free(tls->context);
  memory_free(tls->roots);
  memory_free(tls);
}

void tls_client_feed(tls_client *tls, weir_bytes bytes) {
  BIO_write(SSL_get_rbio(tls->ssl), bytes.data, (int)bytes.size);
}

size_t tls_client_read(tls_client *tls, uint8_t *out, size_t capacity, const char **error) {
  ERR_clear_error();
  int size = SSL_read(tls->ssl, out, (int)capacity);
  if (tls_client_is_ready(tls)) {
    memory_free(tls->roots);
    tls->roots = NULL;
  }
  if (size > 0) return (size_t)size;
  if (SSL_get_error(tls->ssl, size) == SSL_ERROR_WANT_READ) return 0;
  long verdict = SSL_get_verify_result(tls->ssl);
  *error = library_take_error("closed by the server");
  if (verdict != X509_V_OK) *error = X509_verify_cert_error_string(verdict);
  return 0;
}

bool tls_client_is_ready(const tls_client *tls) {
  return SSL_is_init_finished(tls->ssl);
}

void tls_client_write(tls_client *tls, weir_bytes bytes) {
  SSL_write(tls->ssl, bytes.data, (int)bytes.size);
}

size_t tls_client_take_output(tls_client *tls, uint8_t *out, size_t capacity) {
  int size = BIO_read(SSL_get_wbio(tls->ssl), out, (int)capacity);
  return size > 0 ? (size_t)size : 0;
}
