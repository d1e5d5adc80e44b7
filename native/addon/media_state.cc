#include "media_state.h"

namespace weir {

void TrackState::OnKeyFrameRequest() try {
  mailbox->PostLatest(id, "keyframerequest");
} catch (const std::bad_alloc &) {
  mailbox->PostWithoutMemory({shared_from_this(), this}, "keyframerequest");
}

void TrackState::OnBitrates(const weir_bitrates &bitrates) try {
  mailbox->PostLatest(id, "targetbitrate", [bitrates](Fields event) {
    event.Set("minBitrate", static_cast<uint64_t>(bitrates.min))
        .Set("medianBitrate", static_cast<uint64_t>(bitrates.median))
        .Set("maxBitrate", static_cast<uint64_t>(bitrates.max));
  });
} catch (const std::bad_alloc &) {
  // The next estimate takes its place.
}

std::shared_ptr<MediaEvents> MediaEvents::For(const Napi::CallbackInfo &info) {
  auto events = MakeShared<MediaEvents>(info.Env());
  info.This().As<Napi::Object>().Set("id", events->id);
  return events;
}

void MediaEvents::OnFrameReadable() try {
  mailbox->PostReadable(id);
} catch (const std::bad_alloc &) {
  mailbox->PostWithoutMemory(shared_from_this(), "readable");
}

void MediaEvents::Signal(const char *type) try {
  mailbox->PostLatest(id, type);
} catch (const std::bad_alloc &) {
  mailbox->PostWithoutMemory(shared_from_this(), type);
}

void MediaEvents::OnEncoderFailed(video_size size) try {
  mailbox->PostLatest(id, "encoderfailed", [size](Fields event) {
    event.Set("width", size.width).Set("height", size.height);
  });
} catch (const std::bad_alloc &) {
  // It is reported again when the encoder tries again, in a second.
}

}  // namespace weir
