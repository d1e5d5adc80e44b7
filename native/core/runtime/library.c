#include "runtime/library.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <sys/time.h>

static _Thread_local weir_time core_time;

bool library_init(void) {
  // Exit handlers would race the I/O thread, and the host's openssl.cnf is not written for us.
  return OPENSSL_init_ssl(OPENSSL_INIT_NO_ATEXIT | OPENSSL_INIT_NO_LOAD_CONFIG, NULL) == 1;
}

void library_set_time(weir_time now) {
  core_time = now;
}

const char *library_take_error(const char *fallback) {
  const char *reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  return reason ? reason : fallback;
}

// The linker's --wrap sends the libraries' own calls here, so that they follow the core's clock,
// be it monotonic or virtual.
// NOLINTBEGIN(bugprone-reserved-identifier)
int __real_gettimeofday(struct timeval *time, void *zone);
int __wrap_gettimeofday(struct timeval *time, void *zone);

int __wrap_gettimeofday(struct timeval *time, void *zone) {
  if (core_time == 0) return __real_gettimeofday(time, zone);
  time->tv_sec = (time_t)(core_time / WEIR_SECOND);
  time->tv_usec = (suseconds_t)(core_time % WEIR_SECOND);
  return 0;
}

// OpenSSL 3.0 makes over a dozen of these searches for each AES-GCM packet. The names are short,
// and most differ in their first letter, so calling strcmp costs more than comparing them here.
OSSL_PARAM *__wrap_OSSL_PARAM_locate(OSSL_PARAM *parameters, const char *name);

OSSL_PARAM *__wrap_OSSL_PARAM_locate(OSSL_PARAM *parameters, const char *name) {
  for (OSSL_PARAM *each = parameters; name && each && each->key; each++) {
    for (size_t i = 0; each->key[i] == name[i]; i++) {
      if (name[i] == '\0') return each;
    }
  }
  return NULL;
}
// NOLINTEND(bugprone-reserved-identifier)
