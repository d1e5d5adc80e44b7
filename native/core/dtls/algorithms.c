#include "dtls/algorithms.h"

#include <openssl/core_dispatch.h>
#include <openssl/crypto.h>
#include <openssl/provider.h>
#include <stdio.h>

#include "base/util.h"
#include "runtime/library.h"

enum { MAX_KEPT = 12 };

// Each algorithm goes by the first of its names.
static const char *const wanted[] = {
    [OSSL_OP_DIGEST] = " SHA1 SHA2-224 SHA2-256 SHA2-384 SHA2-512 ",
    [OSSL_OP_CIPHER] = " AES-128-GCM AES-256-GCM ChaCha20-Poly1305 ",
    [OSSL_OP_KDF] = " TLS1-PRF ",
    [OSSL_OP_RAND] = " CTR-DRBG SEED-SRC ",
    [OSSL_OP_KEYMGMT] = " EC RSA RSA-PSS X25519 ED25519 ",
    [OSSL_OP_KEYEXCH] = " ECDH X25519 ",
    [OSSL_OP_SIGNATURE] = " ECDSA RSA ED25519 ",
    [OSSL_OP_ENCODER] = " RSA ",
    [OSSL_OP_DECODER] = " EC RSA RSA-PSS ED25519 ",
};

static OSSL_PROVIDER *source;
static OSSL_ALGORITHM kept[COUNT_OF(wanted)][MAX_KEPT + 1];
static OSSL_LIB_CTX *context;

static bool is_wanted(int operation, const OSSL_ALGORITHM *algorithm) {
  const char *names = algorithm->algorithm_names;
  char word[32];
  (void)snprintf(word, sizeof word, " %.*s ", (int)strcspn(names, ":"), names);
  if (!strstr(wanted[operation], word)) return false;
  // All that is ever encoded or decoded is the key in a certificate.
  return (operation != OSSL_OP_ENCODER && operation != OSSL_OP_DECODER) ||
         strstr(algorithm->property_definition, "structure=SubjectPublicKeyInfo");
}

static void keep_wanted(int operation) {
  int no_cache = 0;
  size_t count = 0;
  const OSSL_ALGORITHM *each = OSSL_PROVIDER_query_operation(source, operation, &no_cache);
  for (; each && each->algorithm_names && count < MAX_KEPT; each++) {
    if (is_wanted(operation, each)) kept[operation][count++] = *each;
  }
}

static const OSSL_ALGORITHM *query_operation(void *provider, int operation, int *no_cache) {
  (void)provider;
  *no_cache = 0;
  return (size_t)operation < COUNT_OF(kept) ? kept[operation] : NULL;
}

static int get_capabilities(void *provider, const char *name, OSSL_CALLBACK *callback, void *user) {
  (void)provider;
  return OSSL_PROVIDER_get_capabilities(source, name, callback, user);
}

static int init_provider(const OSSL_CORE_HANDLE *handle, const OSSL_DISPATCH *core,
                         const OSSL_DISPATCH **out, void **provider) {
  static const OSSL_DISPATCH functions[] = {
      {OSSL_FUNC_PROVIDER_QUERY_OPERATION, (void (*)(void))query_operation},
      {OSSL_FUNC_PROVIDER_GET_CAPABILITIES, (void (*)(void))get_capabilities},
      {0, NULL}};
  (void)handle, (void)core;
  *out = functions;
  *provider = OSSL_PROVIDER_get0_provider_ctx(source);
  return 1;
}

static void create_context(void) {
  source = library_init() ? OSSL_PROVIDER_load(NULL, "default") : NULL;
  if (!source) return;
  for (size_t operation = 0; operation < COUNT_OF(wanted); operation++) {
    if (wanted[operation]) keep_wanted((int)operation);
  }
  OSSL_LIB_CTX *made = OSSL_LIB_CTX_new();
  if (made && OSSL_PROVIDER_add_builtin(made, "dtls", init_provider) &&
      OSSL_PROVIDER_load(made, "dtls")) {
    context = made;
  } else {
    OSSL_LIB_CTX_free(made);
  }
}

OSSL_LIB_CTX *dtls_algorithms(void) {
  static CRYPTO_ONCE once = CRYPTO_ONCE_STATIC_INIT;
  return CRYPTO_THREAD_run_once(&once, create_context) ? context : NULL;
}
