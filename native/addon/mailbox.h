// The events of one Node environment, on their way from the I/O threads. The thread-safe function
// carries only "there is work", so it can never become a queue itself.
//
// What waits here is bounded even when JavaScript never comes: frames stay in their readers,
// messages and channels use up their connection's credit, and what a peer can repeat is merged.
#pragma once

#include <functional>
#include <mutex>
#include <string_view>

#include "engine.h"
#include "fields.h"
#include "message_run.h"

namespace weir {

class ConnectionState;
class Mailbox;

// Writes an event's members, on the JavaScript thread. It allocates nothing for a function that
// captures no more than two plain words.
class EventWriter {
 public:
  EventWriter() = default;
  template <typename Write, typename = std::enable_if_t<std::is_invocable_v<Write, Fields>>>
  EventWriter(Write write) {
    if constexpr (std::is_trivially_copyable_v<Write> && sizeof write <= 2 * sizeof(void *)) {
      write_ = write;
    } else {
      // std::function would use the global operator new for it.
      auto held = MakeShared<Write>(std::move(write));
      write_ = std::cref(*held);
      held_ = std::move(held);
    }
  }

  void WriteTo(Fields event) const {
    if (write_) write_(event);
  }

 private:
  std::function<void(Fields)> write_;
  std::shared_ptr<void> held_;
};

// An object whose events JavaScript routes by its id.
class EventTarget {
 public:
  explicit EventTarget(Napi::Env env);

  const Id id = NewId();
  const std::shared_ptr<Mailbox> mailbox;

 private:
  friend class Mailbox;

  // Its place in the list of Mailbox::PostWithoutMemory.
  const char *signalled_type_ = nullptr;
  std::shared_ptr<EventTarget> next_signalled_;
};

class Mailbox : public std::enable_shared_from_this<Mailbox> {
  struct Event;

 public:
  // EventReceivers in lib/native/events.ts. Frequent events are arguments, and not objects, since
  // N-API calls a function in the time that it takes to set one member.
  struct Receivers {
    Napi::Function event, messages, sent, readable;
  };
  // Room for events that must not be lost, set aside while a failure can still be thrown.
  using Slots = List<Event>;

  // JavaScript thread
  static void Install(Napi::Env env);
  static const std::shared_ptr<Mailbox> &Of(Napi::Env env);
  void Listen(Napi::Function wake);
  // Returns true if it must be called again, for until then nothing wakes JavaScript.
  bool Take(const Receivers &receivers);
  // Keeps the event loop alive until a matching PostRelease has been taken.
  void Hold(Napi::Env env);
  bool IsHeld() const { return holds_ > 0; }

  // Any I/O thread. These throw OutOfMemory, and the event is then lost.
  void Post(Id target, const char *type, EventWriter writer = {});
  // Takes the place of one that is still waiting.
  void PostLatest(Id target, const char *type, EventWriter writer = {});
  // As Post, until so much is waiting that only the latest can matter.
  void PostState(Id target, const char *type, EventWriter writer);
  void PostMessage(ConnectionState &connection, Id channel, weir_frame *message);
  void PostSent(Id channel, size_t bytes);
  // The reader must not post again until JavaScript has read from it.
  void PostReadable(Id reader);
  // Gives the connection `credit` back when JavaScript takes the event.
  void PostCharged(ConnectionState &connection, size_t credit, const char *type,
                   EventWriter writer);

  // Any I/O thread. These cannot fail.
  // Uses up one of the slots. The event keeps the connection alive for its writer.
  void PostInSlot(Slots &slots, ConnectionState &connection, const char *type,
                  EventWriter writer = {});
  // For a target's one kind of event without members. It comes after the rest of its batch.
  void PostWithoutMemory(std::shared_ptr<EventTarget> target, const char *type);
  void PostRelease();
  static void WakeAll();

 private:
  enum class Kind : uint8_t { kObject, kMessages, kSent, kReadable };

  struct Event {
    Kind kind = Kind::kObject;
    Id target = 0;
    const char *type = nullptr;
    EventWriter writer;
    MessageRun messages;
    Vector<Id> readers;
    size_t sent_bytes = 0, sent_messages = 0;
    std::shared_ptr<ConnectionState> connection;
    size_t credit = 0;
  };

  template <typename Change>
  void Edit(Change change);
  Event &Add(Id target, const char *type);
  template <typename Append>
  void AppendToRun(Kind kind, Id target, Append append);
  Event &FindOrAdd(Id target, const char *type);
  bool TakeSignalled(Id *target, const char **type);
  static void Pass(const Event &event, const Receivers &receivers);
  void Close();

  std::mutex mutex_;
  List<Event> events_;
  Map<std::pair<Id, std::string_view>, Event *> mergeable_;
  Event *last_sent_ = nullptr;
  std::shared_ptr<EventTarget> first_signalled_;
  size_t releases_ = 0;
  bool armed_ = true;  // JavaScript will not come again unless it is woken
  napi_threadsafe_function signal_ = nullptr;
  bool closed_ = false;
  // Its place among those that one I/O thread is to wake at the end of its batch.
  Mailbox *next_to_wake_ = nullptr;
  std::shared_ptr<Mailbox> listed_;  // itself, until then

  size_t holds_ = 0;  // JavaScript thread
};

}  // namespace weir
