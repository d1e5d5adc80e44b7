#include "addon/message_run.h"

#include <algorithm>

namespace weir {
namespace {

constexpr size_t kMaxPackedBytes = 512;

// Always a copy: it is the user's to keep, and frees the native memory at once.
Napi::Value ToMessage(Napi::Env env, const uint8_t *data, size_t size, bool text) {
  if (text) return Napi::String::New(env, size ? reinterpret_cast<const char *>(data) : "", size);
  void *copy = nullptr;
  napi_value buffer = nullptr;
  NAPI_THROW_IF_FAILED(env, napi_create_arraybuffer(env, size, &copy, &buffer), {});
  std::copy_n(data, size, static_cast<uint8_t *>(copy));
  return {env, buffer};
}

}  // namespace

void MessageRun::Add(weir_frame *message) {
  bool large = message->size > kMaxPackedBytes;
  if (!large) packed_.insert(packed_.end(), message->data, message->data + message->size);
  entries_.push_back({FramePtr(large ? weir_frame_ref(message) : nullptr),
                      static_cast<uint32_t>(message->size), message->text});
}

void MessageRun::AppendTo(Napi::Env env, std::vector<napi_value> &values) const {
  const uint8_t *packed = packed_.data();
  for (const auto &[large, size, text] : entries_) {
    const uint8_t *data = large ? large->data : std::exchange(packed, packed + size);
    values.push_back(ToMessage(env, data, size, text));
  }
}

}  // namespace weir
