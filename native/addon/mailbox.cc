#include "mailbox.h"

#include <algorithm>
#include <array>

#include "connection_state.h"

namespace weir {
namespace {

constexpr size_t kBacklogToMergeStates = 1024;
// A run becomes the arguments of one call.
constexpr size_t kMaxRun = 256;

// The head of each I/O thread's list.
thread_local Mailbox *first_to_wake;

}  // namespace

EventTarget::EventTarget(Napi::Env env) : mailbox(Mailbox::Of(env)) {}

void Mailbox::Install(Napi::Env env) {
  // Makes glibc allocate our thread-local storage now. Throwing OutOfMemory needs it, and glibc
  // ends the process if it cannot be allocated then. WakeAll does the same for an I/O thread.
  first_to_wake = nullptr;
  auto mailbox = MakeShared<Mailbox>();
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
  mergeable_.clear();
  events_.clear();
  while (first_signalled_) first_signalled_ = std::move(first_signalled_->next_signalled_);
}

void Mailbox::Hold(Napi::Env env) {
  if (holds_++ == 0 && signal_) napi_ref_threadsafe_function(env, signal_);
}

bool Mailbox::Take(const Receivers &receivers) {
  Napi::Env env = receivers.event.Env();
  List<Event> events;
  std::unique_lock lock(mutex_);
  events.swap(events_);
  mergeable_.clear();
  last_sent_ = nullptr;
  size_t releases = std::exchange(releases_, 0);
  bool signalled = first_signalled_ != nullptr;
  // A reader posts nothing more until it is read. Any other event could pile up in JavaScript.
  bool again = releases > 0 || signalled ||
               std::any_of(events.begin(), events.end(),
                           [](const Event &event) { return event.kind != Kind::kReadable; });
  armed_ = !again;
  lock.unlock();

  for (const Event &event : events) {
    if (event.credit > 0) event.connection->ReturnCredit(event.credit);
    Pass(event, receivers);
  }
  for (Event event; signalled && TakeSignalled(&event.target, &event.type);) Pass(event, receivers);
  holds_ -= releases;
  if (releases > 0 && holds_ == 0 && signal_) napi_unref_threadsafe_function(env, signal_);
  return again;
}

bool Mailbox::TakeSignalled(Id *target, const char **type) {
  std::shared_ptr<EventTarget> taken;  // outlives the lock
  std::lock_guard lock(mutex_);
  if (!first_signalled_) return false;
  taken = std::move(first_signalled_);
  first_signalled_ = std::move(taken->next_signalled_);
  *target = taken->id;
  *type = std::exchange(taken->signalled_type_, nullptr);
  return true;
}

void Mailbox::Pass(const Event &event, const Receivers &receivers) {
  Napi::Env env = receivers.event.Env();
  auto number = [env](auto value) -> napi_value { return Napi::Number::From(env, value); };
  std::array<napi_value, 1 + kMaxRun> values;
  if (event.kind == Kind::kMessages) {
    values[0] = number(event.target);
    event.messages.ToValues(env, &values[1]);
    receivers.messages.Call(env.Undefined(), 1 + event.messages.size(), values.data());
  } else if (event.kind == Kind::kSent) {
    receivers.sent.Call(
        {number(event.target), number(event.sent_bytes), number(event.sent_messages)});
  } else if (event.kind == Kind::kReadable) {
    std::transform(event.readers.begin(), event.readers.end(), values.begin(), number);
    receivers.readable.Call(env.Undefined(), event.readers.size(), values.data());
  } else {
    Fields fields(env);
    event.writer.WriteTo(fields);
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

template <typename Append>
void Mailbox::AppendToRun(Kind kind, Id target, Append append) {
  Event *last = events_.empty() ? nullptr : &events_.back();
  if (last && last->kind == kind && last->target == target &&
      last->messages.size() + last->readers.size() < kMaxRun) {
    return append(*last);
  }
  List<Event> run(1);
  run.front().kind = kind;
  run.front().target = target;
  append(run.front());
  events_.splice(events_.end(), run);
}

Mailbox::Event &Mailbox::FindOrAdd(Id target, const char *type) {
  Event *&event = mergeable_[{target, type}];
  if (!event) event = &Add(target, type);
  return *event;
}

void Mailbox::Post(Id target, const char *type, EventWriter writer) {
  Edit([&] { Add(target, type).writer = std::move(writer); });
}

void Mailbox::PostLatest(Id target, const char *type, EventWriter writer) {
  Edit([&] { FindOrAdd(target, type).writer = std::move(writer); });
}

void Mailbox::PostState(Id target, const char *type, EventWriter writer) {
  Edit([&] {
    bool merge = events_.size() >= kBacklogToMergeStates;
    (merge ? FindOrAdd(target, type) : Add(target, type)).writer = std::move(writer);
  });
}

void Mailbox::PostMessage(ConnectionState &connection, Id channel, weir_frame *message) {
  Edit([&] {
    AppendToRun(Kind::kMessages, channel, [&](Event &run) {
      run.messages.Add(message);
      if (!run.connection) run.connection = connection.shared_from_this();
      run.credit += weir_frame_cost(message);
    });
  });
}

void Mailbox::PostSent(Id channel, size_t bytes) {
  Edit([&] {
    // Most often it is the same channel again, which needs no search.
    if (!last_sent_ || last_sent_->target != channel) last_sent_ = &FindOrAdd(channel, "sent");
    last_sent_->kind = Kind::kSent;
    last_sent_->sent_bytes += bytes;
    last_sent_->sent_messages++;
  });
}

void Mailbox::PostReadable(Id reader) {
  Edit(
      [&] { AppendToRun(Kind::kReadable, 0, [&](Event &run) { run.readers.push_back(reader); }); });
}

void Mailbox::PostCharged(ConnectionState &connection, size_t credit, const char *type,
                          EventWriter writer) {
  Edit([&] {
    Event &event = Add(connection.id, type);
    event.writer = std::move(writer);
    event.connection = connection.shared_from_this();
    event.credit = credit;
  });
}

void Mailbox::PostInSlot(Slots &slots, ConnectionState &connection, const char *type,
                         EventWriter writer) {
  Edit([&] {
    events_.splice(events_.end(), slots, slots.begin());
    Event &event = events_.back();
    event.target = connection.id;
    event.type = type;
    event.writer = std::move(writer);
    event.connection = connection.shared_from_this();
  });
}

void Mailbox::PostWithoutMemory(std::shared_ptr<EventTarget> target, const char *type) {
  Edit([&] {
    if (std::exchange(target->signalled_type_, type)) return;
    target->next_signalled_ = std::move(first_signalled_);
    first_signalled_ = std::move(target);
  });
}

void Mailbox::PostRelease() {
  Edit([&] { releases_++; });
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
