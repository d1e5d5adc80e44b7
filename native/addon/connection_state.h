// What stands behind a Connection, and is the `user` of the core's callbacks. The JavaScript object
// and the commands in flight share it, so whichever ends last frees it.
#pragma once

#include <atomic>

#include "mailbox.h"

namespace weir {

// A transport, sender, receiver or channel, which JavaScript knows by its id alone.
template <typename Handle>
struct Part {
  ConnectionState *connection;
  Id id;
  Handle *handle;
};

template <typename Handle>
using Parts = HashMap<Id, Part<Handle>>;

template <typename Handle>
Handle *Find(const Parts<Handle> &parts, Id id) {
  auto found = parts.find(id);
  return found == parts.end() ? nullptr : found->second.handle;
}

class ConnectionState : public EventTarget, public std::enable_shared_from_this<ConnectionState> {
 public:
  ConnectionState(Napi::Env env, io_loop *loop) : EventTarget(env), thread(loop) {}

  io_loop *const thread;
  std::atomic<bool> reports_estimates{false};

  // JavaScript thread. Neither can fail.
  void ReturnCredit(size_t credit);
  void Close() { close_.Post(thread, shared_from_this()); }

  // Its I/O thread, as is all below. None of these throws.
  void Create(weir_certificate *certificate);
  // Calls `post(mailbox)`. If that runs out of memory, reserve and all, JavaScript has missed a
  // message or a change of state, and so the connection fails: it is destroyed as soon as the core
  // has returned, and posts nothing more but `failed` and the answers that it owes.
  template <typename Post>
  void Report(Post post) {
    try {
      if (!failed_) post(*mailbox);
    } catch (const std::bad_alloc &) {
      failed_ = true;
      fail_.Post(thread, shared_from_this());
    }
  }
  void Warn(const char *code, const char *message);
  void Flush(uint32_t ticket, Mailbox::Slots &answer);
  void ReportFlushed(uint32_t ticket, weir_flush_result result);

  weir_connection *handle = nullptr;
  Parts<weir_transport> transports;
  Parts<weir_sender> senders;
  Parts<weir_receiver> receivers;
  Parts<weir_channel> channels;
  Vector<Id> channels_that_discarded;  // when the last association ended

 private:
  void Destroy();
  void OnClose();
  void OnFail();
  void OnCredit();

  MemberCommand<ConnectionState> close_{&ConnectionState::OnClose};
  MemberCommand<ConnectionState> fail_{&ConnectionState::OnFail};
  MemberCommand<ConnectionState> return_credit_{&ConnectionState::OnCredit};
  std::atomic<size_t> credit_to_return_{0};
  // For `failed`, `closed` and the answer to each flush in progress.
  Mailbox::Slots slots_ = Mailbox::Slots(2);
  bool failed_ = false;
  Parts<weir_transport> failed_transports_;  // for JavaScript to read, with the `failed` event
};

}  // namespace weir
