#include "stun/transaction.h"

#include "base/random.h"

// Doubling without end would leave a path that has just come back unused for many seconds.
#define MAX_INTERVAL WEIR_SECOND

static void transmit(stun_transaction *transaction) {
  weir_time now = transaction->timer.core->now;
  transaction->last_sent_at = now;
  timer_start(&transaction->timer, MIN_OF(transaction->interval, transaction->expires_at - now));
  if (transaction->interval < MAX_INTERVAL) {
    transaction->interval = MIN_OF(2 * transaction->interval, MAX_INTERVAL);
  }
  transaction->handlers->send(transaction);
}

static void on_timer(timer *fired) {
  stun_transaction *transaction = OWNER(fired, stun_transaction, timer);
  if (fired->core->now < transaction->expires_at) {
    transmit(transaction);
    return;
  }
  stun_transaction_stop(transaction);
  transaction->handlers->time_out(transaction);
}

void stun_transaction_init(stun_transaction *transaction, weir_core *core,
                           const stun_handlers *handlers) {
  transaction->handlers = handlers;
  timer_init(&transaction->timer, core, on_timer);
}

void stun_transaction_start(stun_transaction *transaction, weir_time interval, weir_time timeout) {
  weir_core *core = transaction->timer.core;
  stun_transaction_stop(transaction);
  random_fill(transaction->id, sizeof transaction->id);
  table_put(&core->transactions, &transaction->entry, stun_transaction_id(transaction));
  transaction->first_sent_at = core->now;
  transaction->interval = interval;
  transaction->expires_at = core->now + timeout;
  transmit(transaction);
}

void stun_transaction_hurry(stun_transaction *transaction) {
  transaction->last_sent_at = transaction->timer.core->now;
  transaction->handlers->send(transaction);
}

void stun_transaction_stop(stun_transaction *transaction) {
  timer_stop(&transaction->timer);
  table_remove(&transaction->entry);
}

void stun_transaction_dispatch(weir_core *core, const stun_response *response) {
  table_entry *entry = table_find(&core->transactions, response->message->id);
  if (!entry) return;
  stun_transaction *transaction = OWNER(entry, stun_transaction, entry);
  transaction->handlers->respond(transaction, response);
}
