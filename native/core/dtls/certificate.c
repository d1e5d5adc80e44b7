#include "dtls/certificate.h"

#include <openssl/err.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/random.h"
#include "base/reserve.h"
#include "base/util.h"
#include "runtime/library.h"

enum { SECONDS_PER_DAY = 24 * 60 * 60 };

// Not counted as native usage: like the rest of it, which is OpenSSL's, it lives as long as
// JavaScript holds its RTCCertificate.
struct weir_certificate {
  atomic_uint references;
  EVP_PKEY *key;
  X509 *x509;
  unsigned char *der;
  size_t der_size;
  uint8_t sha256[32];
};

static bool self_sign(X509 *x509, EVP_PKEY *key, int64_t lifetime_ms) {
  static const unsigned char common_name[] = "WebRTC";
  uint64_t serial = 0;
  random_fill(&serial, sizeof serial);
  int64_t seconds = lifetime_ms / 1000;
  X509_NAME *name = X509_get_subject_name(x509);
  return X509_set_version(x509, X509_VERSION_3) &&
         ASN1_INTEGER_set_uint64(X509_get_serialNumber(x509), serial >> 1 | 1) &&
         // A day early, for a peer whose clock is behind.
         X509_time_adj_ex(X509_getm_notBefore(x509), -1, 0, NULL) &&
         X509_time_adj_ex(X509_getm_notAfter(x509), (int)(seconds / SECONDS_PER_DAY),
                          (long)(seconds % SECONDS_PER_DAY), NULL) &&
         X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, common_name, -1, -1, 0) &&
         X509_set_issuer_name(x509, name) && X509_set_pubkey(x509, key) &&
         X509_sign(x509, key, EVP_sha256());
}

static bool generate(weir_certificate *certificate, int64_t lifetime_ms, unsigned rsa_bits) {
  certificate->key = rsa_bits ? EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)rsa_bits)
                              : EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
  certificate->x509 = X509_new();
  if (!certificate->key || !certificate->x509) return false;
  if (!self_sign(certificate->x509, certificate->key, lifetime_ms)) return false;
  int size = i2d_X509(certificate->x509, &certificate->der);
  if (size <= 0) return false;
  certificate->der_size = (size_t)size;
  return EVP_Digest(certificate->der, (size_t)size, certificate->sha256, NULL, EVP_sha256(), NULL);
}

weir_certificate *weir_certificate_create(int64_t lifetime_ms, unsigned rsa_bits) {
  weir_certificate *certificate = library_init() ? reserve_alloc(sizeof *certificate) : NULL;
  if (!certificate) return NULL;
  memset(certificate, 0, sizeof *certificate);
  atomic_init(&certificate->references, 1);
  if (generate(certificate, lifetime_ms, rsa_bits)) return certificate;
  ERR_clear_error();
  weir_certificate_unref(certificate);
  return NULL;
}

weir_certificate *weir_certificate_ref(weir_certificate *certificate) {
  atomic_fetch_add(&certificate->references, 1);
  return certificate;
}

void weir_certificate_unref(weir_certificate *certificate) {
  if (!certificate || atomic_fetch_sub(&certificate->references, 1) > 1) return;
  EVP_PKEY_free(certificate->key);
  X509_free(certificate->x509);
  OPENSSL_free(certificate->der);
  reserve_free(certificate);
}

weir_bytes weir_certificate_der(const weir_certificate *certificate) {
  return bytes_of(certificate->der, certificate->der_size);
}

weir_bytes weir_certificate_sha256(const weir_certificate *certificate) {
  return bytes_of(certificate->sha256, sizeof certificate->sha256);
}

bool certificate_use(const weir_certificate *certificate, SSL *ssl) {
  return SSL_use_cert_and_key(ssl, certificate->x509, certificate->key, NULL, 1) == 1;
}

bool certificate_matches(const X509 *certificate, const weir_dtls_settings *settings) {
  static const EVP_MD *(*const hashes[])(void) = {[WEIR_SHA1] = EVP_sha1,
                                                  [WEIR_SHA224] = EVP_sha224,
                                                  [WEIR_SHA256] = EVP_sha256,
                                                  [WEIR_SHA384] = EVP_sha384,
                                                  [WEIR_SHA512] = EVP_sha512};
  weir_hash strongest = WEIR_SHA1;
  for (size_t i = 0; i < settings->fingerprint_count; i++) {
    strongest = MAX_OF(strongest, settings->fingerprints[i].hash);
  }
  uint8_t digest[EVP_MAX_MD_SIZE];
  unsigned size = 0;
  if (!X509_digest(certificate, hashes[strongest](), digest, &size)) return false;
  for (size_t i = 0; i < settings->fingerprint_count; i++) {
    const weir_fingerprint *expected = &settings->fingerprints[i];
    if (expected->hash == strongest &&
        bytes_equal(bytes_of(expected->digest, expected->size), bytes_of(digest, size))) {
      return true;
    }
  }
  return false;
}
