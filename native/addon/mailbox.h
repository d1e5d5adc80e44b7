// The events of one Node environment, on their way from the I/O threads. The thread-safe function
// carries only "there is work", so it can never become a queue itself.
//
// What waits here is bounded even when JavaScript never comes: frames stay in their readers,
// messages and channels use up their connection's credit, and what a peer can repeat is merged.
#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string_view>
#include <vector>

#include "engine.h"
#include "fields.h"
#include "message_run.h"

namespace weir {

struct ConnectionState;

class Mailbox : public std::enable_shared_from_this<Mailbox> {
 public:
  // Runs on the JavaScript thread, to write an event's members.
  using Filler = std::function<void(Fields)>;
  // EventReceivers in lib/native/events.ts. Frequent events are arguments, and not objects, since
  // N-API calls a function in the time that it takes to set one member.
  struct Receivers {
    Napi::Function event, messages, sent, readable;
  };

  // JavaScript thread
  static void Install(Napi::Env env);
  static const std::shared_ptr<Mailbox> &Of(Napi::Env env);
  void Listen(Napi::Function wake);
  // Returns true if it must be called again, for until then nothing wakes JavaScript.
  bool Take(const Receivers &receivers);
  // Keeps the event loop alive until a matching PostRelease has been taken.
  void Hold(Napi::Env env);
  bool IsHeld() const { return holds_ > 0; }

  // Any I/O thread
  void Post(Id target, const char *type, Filler fill = nullptr);
  // Takes the place of one that is still waiting.
  void PostLatest(Id target, const char *type, Filler fill = nullptr);
  // As Post, until so much is waiting that only the latest can matter.
  void PostState(Id target, const char *type, Filler fill);
  void PostMessage(ConnectionState &connection, Id channel, weir_frame *message);
  void PostSent(Id channel, size_t bytes);
  // The reader must not post again until JavaScript has read from it.
  void PostReadable(Id reader);
  void PostCharged(ConnectionState &connection, size_t credit, const char *type, Filler fill);
  void PostRelease();
  static void WakeAll();

 private:
  enum class Kind : uint8_t { kObject, kMessages, kSent, kReadable, kRelease };

  struct Event {
    Kind kind = Kind::kObject;
    Id target = 0;
    const char *type = nullptr;
    Filler fill;
    MessageRun messages;
    std::vector<Id> readers;
    size_t sent_bytes = 0, sent_messages = 0;
    std::shared_ptr<ConnectionState> creditor;
    size_t credit = 0;
  };

  template <typename Change>
  void Edit(Change change);
  Event &Add(Id target, const char *type);
  Event &ContinueRun(Kind kind, Id target);
  Event &FindOrAdd(Id target, const char *type);
  static void Pass(const Event &event, const Receivers &receivers);
  void Close();

  std::mutex mutex_;
  std::vector<Event> events_;
  std::map<std::pair<Id, std::string_view>, size_t> mergeable_;
  size_t last_sent_ = 0;  // a guess at an index in events_
  bool armed_ = true;     // JavaScript will not come again unless it is woken
  napi_threadsafe_function signal_ = nullptr;
  bool closed_ = false;
  // Its place among those that one I/O thread is to wake at the end of its batch.
  Mailbox *next_to_wake_ = nullptr;
  std::shared_ptr<Mailbox> listed_;  // itself, until then

  size_t holds_ = 0;  // JavaScript thread
};

}  // namespace weir
