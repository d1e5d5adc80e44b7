#include "mailbox.h"

#include <algorithm>

#include "allocation.h"
#include "state.h"

namespace weir {
namespace {

constexpr size_t kBacklogToMergeStates = 1024;
// A run becomes the arguments of one call.
constexpr size_t kMaxRun = 256;

// The head of each I/O thread's list.
thread_local Mailbox *first_to_wake;

}  // namespace

void Mailbox::Install(Napi::Env env) {
  LetAllocationsThrow();
  auto mailbox = std::make_shared<Mailbox>();
  env.SetInstanceData(new std::shared_ptr<Mailbox>(mailbox));
}

const std::shared_ptr<Mailbox> &Mailbox::Of(Napi::Env env) {
  return *env.GetInstanceData<std::shared_ptr<Mailbox>>();
}

void Mailbox::Listen(Napi::Function wake) {
  Napi::Env env = wake.Env();
  if (signal_ || closed_) throw Napi::TypeError::New(env, "listen() may be called only once");
  auto on_finalize = [](napi_env, void *data, void *) {
    std::unique_ptr<std::shared_ptr<Mailbox>> self(static_cast<std::shared_ptr<Mailbox> *>(data));
    (*self)->Close();
  };
  napi_threadsafe_function signal = nullptr;
  NAPI_THROW_IF_FAILED_VOID(
      env, napi_create_threadsafe_function(env, wake, nullptr, Napi::String::New(env, "weir-rtc"),
                                           0, 1, new std::shared_ptr<Mailbox>(shared_from_this()),
                                           on_finalize, nullptr, nullptr, &signal));
  if (holds_ == 0) napi_unref_threadsafe_function(env, signal);
  // Hooks run in reverse, so this one shuts the I/O thread out before Node tears the signal down.
  env.AddCleanupHook([self = shared_from_this()] { self->Close(); });
  std::lock_guard lock(mutex_);
  signal_ = signal;
  if (!armed_) napi_call_threadsafe_function(signal_, nullptr, napi_tsfn_nonblocking);
}

void Mailbox::Close() {
  std::lock_guard lock(mutex_);
  closed_ = true;
  signal_ = nullptr;
  events_.clear();
}

void Mailbox::Hold(Napi::Env env) {
  if (holds_++ == 0 && signal_) napi_ref_threadsafe_function(env, signal_);
}

bool Mailbox::Take(const Receivers &receivers) {
  std::vector<Event> events;
  std::unique_lock lock(mutex_);
  events.swap(events_);
  mergeable_.clear();
  // Readers hold themselves back. Anything else could pile up in JavaScript.
  bool again = std::any_of(events.begin(), events.end(),
                           [](const Event &event) { return event.kind != Kind::kReadable; });
  armed_ = !again;
  lock.unlock();

  for (const Event &event : events) {
    if (event.creditor) ReturnCredit(event.creditor, event.credit);
    if (event.kind != Kind::kRelease) {
      Pass(event, receivers);
    } else if (--holds_ == 0 && signal_) {
      napi_unref_threadsafe_function(receivers.event.Env(), signal_);
    }
  }
  return again;
}

void Mailbox::Pass(const Event &event, const Receivers &receivers) {
  Napi::Env env = receivers.event.Env();
  auto number = [env](auto value) -> napi_value { return Napi::Number::From(env, value); };
  if (event.kind == Kind::kMessages) {
    std::vector<napi_value> values{number(event.target)};
    event.messages.AppendTo(env, values);
    receivers.messages.Call(values);
  } else if (event.kind == Kind::kSent) {
    receivers.sent.Call(
        {number(event.target), number(event.sent_bytes), number(event.sent_messages)});
  } else if (event.kind == Kind::kReadable) {
    std::vector<napi_value> values(event.readers.size());
    std::transform(event.readers.begin(), event.readers.end(), values.begin(), number);
    receivers.readable.Call(values);
  } else {
    Fields fields(env);
    if (event.fill) event.fill(fields);
    receivers.event.Call({number(event.target), fields.Set("type", event.type).object()});
  }
}

template <typename Change>
void Mailbox::Edit(Change change) {
  std::lock_guard lock(mutex_);
  if (closed_) return;
  change();
  if (!std::exchange(armed_, false) || listed_) return;
  listed_ = shared_from_this();
  next_to_wake_ = std::exchange(first_to_wake, this);
}

Mailbox::Event &Mailbox::Add(Id target, const char *type) {
  Event &event = events_.emplace_back();
  event.target = target;
  event.type = type;
  return event;
}

Mailbox::Event &Mailbox::ContinueRun(Kind kind, Id target) {
  const Event *last = events_.empty() ? nullptr : &events_.back();
  if (!last || last->kind != kind || last->target != target ||
      last->messages.size() + last->readers.size() == kMaxRun) {
    Add(target, nullptr).kind = kind;
  }
  return events_.back();
}

Mailbox::Event &Mailbox::FindOrAdd(Id target, const char *type) {
  auto [place, added] = mergeable_.try_emplace({target, type}, events_.size());
  return added ? Add(target, type) : events_[place->second];
}

void Mailbox::Post(Id target, const char *type, Filler fill) {
  Edit([&] { Add(target, type).fill = std::move(fill); });
}

void Mailbox::PostLatest(Id target, const char *type, Filler fill) {
  Edit([&] { FindOrAdd(target, type).fill = std::move(fill); });
}

void Mailbox::PostState(Id target, const char *type, Filler fill) {
  Edit([&] {
    bool merge = events_.size() >= kBacklogToMergeStates;
    (merge ? FindOrAdd(target, type) : Add(target, type)).fill = std::move(fill);
  });
}

void Mailbox::PostMessage(ConnectionState &connection, Id channel, weir_frame *message) {
  Edit([&] {
    Event &run = ContinueRun(Kind::kMessages, channel);
    if (!run.creditor) run.creditor = connection.shared_from_this();
    run.credit += weir_frame_cost(message);
    run.messages.Add(message);
  });
}

void Mailbox::PostSent(Id channel, size_t bytes) {
  Edit([&] {
    // Runs of one channel's messages are the rule, and need no search.
    bool again = last_sent_ < events_.size() && events_[last_sent_].target == channel &&
                 events_[last_sent_].kind == Kind::kSent;
    Event &event = again ? events_[last_sent_] : FindOrAdd(channel, "sent");
    last_sent_ = static_cast<size_t>(&event - events_.data());
    event.kind = Kind::kSent;
    event.sent_bytes += bytes;
    event.sent_messages++;
  });
}

void Mailbox::PostReadable(Id reader) {
  Edit([&] { ContinueRun(Kind::kReadable, 0).readers.push_back(reader); });
}

void Mailbox::PostCharged(ConnectionState &connection, size_t credit, const char *type,
                          Filler fill) {
  Edit([&] {
    Event &event = Add(connection.id, type);
    event.fill = std::move(fill);
    event.creditor = connection.shared_from_this();
    event.credit = credit;
  });
}

void Mailbox::PostRelease() {
  Edit([&] { Add(0, nullptr).kind = Kind::kRelease; });
}

void Mailbox::WakeAll() {
  while (first_to_wake) {
    std::shared_ptr<Mailbox> mailbox;  // outlives the lock
    std::lock_guard lock(first_to_wake->mutex_);
    mailbox = std::move(first_to_wake->listed_);
    first_to_wake = mailbox->next_to_wake_;
    if (mailbox->signal_)
      napi_call_threadsafe_function(mailbox->signal_, nullptr, napi_tsfn_nonblocking);
  }
}

}  // namespace weir
