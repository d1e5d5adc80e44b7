// A STUN request that is repeated until it is answered (RFC 8489 §6.2).
#ifndef WEIR_STUN_TRANSACTION_H
#define WEIR_STUN_TRANSACTION_H

#include "runtime/core.h"
#include "stun/message.h"

typedef struct stun_transaction stun_transaction;

// `via` is whatever the response came in on: a port, a TURN client, or its link to the server.
typedef struct stun_response {
  const stun_message *message;
  const void *via;
  const weir_address *from;
} stun_response;

typedef struct stun_handlers {
  // Writes and sends the request, with stun_transaction_id, each time it is due.
  void (*send)(stun_transaction *transaction);
  // The transaction goes on unless this stops it: a forged response must not end it.
  void (*respond)(stun_transaction *transaction, const stun_response *response);
  void (*time_out)(stun_transaction *transaction);
} stun_handlers;

struct stun_transaction {
  const stun_handlers *handlers;
  table_entry entry;
  timer timer;
  uint8_t id[STUN_ID_BYTES];
  weir_time first_sent_at, last_sent_at, interval, expires_at;
};

void stun_transaction_init(stun_transaction *transaction, weir_core *core,
                           const stun_handlers *handlers);
// Sends at once under a new id, then after `interval`, which doubles up to a cap.
void stun_transaction_start(stun_transaction *transaction, weir_time interval, weir_time timeout);
// Sends a running transaction's request again now.
void stun_transaction_hurry(stun_transaction *transaction);
void stun_transaction_stop(stun_transaction *transaction);
// Ignores a response that nobody awaits.
void stun_transaction_dispatch(weir_core *core, const stun_response *response);

static inline bool stun_transaction_is_running(const stun_transaction *transaction) {
  return timer_is_running(&transaction->timer);
}

static inline weir_bytes stun_transaction_id(const stun_transaction *transaction) {
  return bytes_of(transaction->id, sizeof transaction->id);
}

#endif
