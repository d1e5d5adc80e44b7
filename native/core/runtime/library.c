#include "runtime/library.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

bool library_init(void) {
  // Exit handlers would race the I/O thread, and the host's openssl.cnf is not written for us.
  return OPENSSL_init_ssl(OPENSSL_INIT_NO_ATEXIT | OPENSSL_INIT_NO_LOAD_CONFIG, NULL) == 1;
}

const char *library_take_error(const char *fallback) {
  const char *reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  return reason ? reason : fallback;
}
