#include "state.h"

#include "names.h"

namespace weir {

void ConnectionState::Warn(const char *code, const char *message) {
  mailbox->Post(id, "warning", [code, text = std::string(message)](Fields event) {
    event.Set("code", code).Set("message", text);
  });
}

void ConnectionState::ReportFlushed(uint32_t ticket, weir_flush_result result) {
  mailbox->Post(id, "flushed", [ticket, result](Fields event) {
    event.Set("ticket", ticket).Set("result", kFlushResults[result]);
  });
}

void TrackState::RequestKeyFrame() {
  Post(thread, [self = shared_from_this()] {
    if (self->handle) weir_track_request_keyframe(self->handle);
  });
}

void TrackState::Resubscribe(std::shared_ptr<FrameSink> sink,
                             weir_subscription *(*start)(weir_track *track, void *user)) {
  Post(thread, [self = shared_from_this(), user = std::move(sink), start] {
    weir_subscription_destroy(user->subscription);
    user->subscription = start && self->handle ? start(self->handle, user.get()) : nullptr;
  });
}

void TrackState::EncodeOnDemand(std::shared_ptr<OnDemandSource> source, unsigned codecs) {
  Post(thread, [self = shared_from_this(), source = std::move(source), codecs] {
    self->on_demand = source;
    if (self->handle) weir_track_encode_on_demand(self->handle, codecs);
  });
}

void ReaderState::Free() {
  weir_queue_destroy(std::exchange(queue, nullptr));
  pcm_framer_destroy(std::exchange(framer, nullptr));
}

weir_delivery ReaderState::OnFrame(weir_frame *frame, weir_time now) {
  std::lock_guard lock(mutex);
  if (!queue || paused) return {};
  weir_delivery delivery = weir_queue_push(queue, frame, now);
  if (NeedsWaking()) Deliver();
  return delivery;
}

// In large sums, so that a trickle of messages does not wake the I/O thread twice each.
void ReturnCredit(const std::shared_ptr<ConnectionState> &connection, size_t credit) {
  connection->credit_owed += credit;
  if (connection->credit_owed < WEIR_RECEIVE_CREDIT / 4) return;
  Post(connection->thread, [connection, sum = std::exchange(connection->credit_owed, 0)] {
    if (connection->handle) weir_connection_return_credit(connection->handle, sum);
  });
}

}  // namespace weir
