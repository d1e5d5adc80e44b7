#include "message_run.h"

#include <algorithm>

namespace weir {
namespace {

constexpr size_t kMaxPackedBytes = 512;

// Always a copy: it is the user's to keep, and frees the native memory at once.
Napi::Value ToMessage(Napi::Env env, const uint8_t *data, size_t size, bool text) {
  if (text) return Napi::String::New(env, reinterpret_cast<const char *>(data), size);
  void *copy = nullptr;
  napi_value buffer = nullptr;
  NAPI_THROW_IF_FAILED(env, napi_create_arraybuffer(env, size, &copy, &buffer), {});
  std::copy_n(data, size, static_cast<uint8_t *>(copy));
  return {env, buffer};
}

}  // namespace

bool MessageRun::Pack(const weir_frame &message) {
  weir_frame *block = packed_.release();
  bool added = weir_frame_append(&block, weir_frame_bytes(&message));
  packed_.reset(block);
  return added;
}

void MessageRun::Add(weir_frame *message) {
  entries_.push_back({nullptr, static_cast<uint32_t>(message->size), message->text});
  bool packed = message->size <= kMaxPackedBytes && Pack(*message);
  if (!packed) entries_.back().own.reset(weir_frame_ref(message));
}

void MessageRun::ToValues(Napi::Env env, napi_value *out) const {
  size_t offset = 0;
  for (const auto &[own, size, text] : entries_) {
    *out++ = ToMessage(env, own ? own->data : packed_->data + offset, size, text);
    if (!own) offset += size;
  }
}

}  // namespace weir
