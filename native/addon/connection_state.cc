#include "connection_state.h"

#include "names.h"

namespace weir {

void ConnectionState::Create(weir_certificate *certificate) {
  handle = weir_connection_create(io_loop_core(thread), certificate, this);
  if (!handle) Warn("out-of-memory", "the connection could not be created");
}

void ConnectionState::Warn(const char *code, const char *message) {
  Report([&](Mailbox &to) {
    to.Post(id, "warning", [code, text = String(message)](Fields event) {
      event.Set("code", code).Set("message", text);
    });
  });
}

void ConnectionState::Flush(uint32_t ticket, Mailbox::Slots &answer) {
  slots_.splice(slots_.end(), answer);
  if (handle) {
    weir_connection_flush(handle, ticket);
  } else {
    ReportFlushed(ticket, failed_ ? WEIR_FLUSH_LOST : WEIR_FLUSH_REFUSED);
  }
}

void ConnectionState::ReportFlushed(uint32_t ticket, weir_flush_result result) {
  mailbox->PostInSlot(slots_, *this, "flushed", [ticket, result](Fields event) {
    event.Set("ticket", ticket).Set("result", kFlushResults[result]);
  });
}

// In large sums, so that a trickle of messages does not wake the I/O thread twice for each.
void ConnectionState::ReturnCredit(size_t credit) {
  if ((credit_to_return_ += credit) < WEIR_RECEIVE_CREDIT / 4) return;
  return_credit_.Post(thread, shared_from_this());
}

void ConnectionState::OnCredit() {
  size_t credit = credit_to_return_.exchange(0);
  if (handle) weir_connection_return_credit(handle, credit);
}

void ConnectionState::Destroy() {
  weir_connection_destroy(std::exchange(handle, nullptr));
  transports = {};
  senders = {};
  receivers = {};
  channels = {};
}

void ConnectionState::OnClose() {
  Destroy();
  mailbox->PostInSlot(slots_, *this, "closed");
  mailbox->PostRelease();
}

void ConnectionState::OnFail() {
  failed_transports_.swap(transports);
  Destroy();
  mailbox->PostInSlot(slots_, *this, "failed", [this](Fields event) {
    event.SetEach("transports", failed_transports_, [](const auto &entry) { return entry.first; });
  });
}

}  // namespace weir
