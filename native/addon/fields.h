// Writes the members of a JavaScript object.
#pragma once

#include <napi.h>

#include <utility>

#include "base/reserve_allocator.h"
#include "weir.h"

namespace weir {

inline double SecondsOf(weir_time time) {
  return static_cast<double>(time) / WEIR_SECOND;
}

inline double MillisecondsOf(weir_time time) {
  return static_cast<double>(time) / WEIR_MS;
}

template <typename Items, typename Convert>
Napi::Array ToArray(Napi::Env env, const Items &items, Convert convert) {
  auto array = Napi::Array::New(env, items.size());
  uint32_t index = 0;
  for (const auto &item : items) array.Set(index++, convert(item));
  return array;
}

class Fields {
 public:
  explicit Fields(Napi::Env env) : object_(Napi::Object::New(env)) {}

  Napi::Object object() const { return object_; }
  Napi::Env env() const { return object_.Env(); }

  template <typename Value>
  Fields &Set(const char *name, const Value &value) {
    object_.Set(name, value);
    return *this;
  }

  Fields &Set(const char *name, const String &value) {
    // As a Value, since node-addon-api would copy a Napi::String through a std::string.
    return Set(name, Napi::Value(Napi::String::New(env(), value.data(), value.size())));
  }
  Fields &Set(const char *name, const Fields &value) { return Set(name, value.object_); }

  template <typename Value>
  Fields &SetIf(bool present, const char *name, const Value &value) {
    return present ? Set(name, value) : *this;
  }

  template <typename Items, typename Convert>
  Fields &SetEach(const char *name, const Items &items, Convert convert) {
    return Set(name, ToArray(env(), items, convert));
  }

  // Sets both, or neither for no address.
  Fields &SetAddress(const char *ip_name, const char *port_name, const weir_address &address);

 private:
  Napi::Object object_;
};

// A candidate that owns its text, so that it can leave the I/O thread.
struct Candidate {
  explicit Candidate(const weir_candidate &candidate)
      : values(candidate), url(candidate.url ? candidate.url : "") {}
  Fields ToFields(Napi::Env env, bool remote) const;

  weir_candidate values;
  String url;
};

}  // namespace weir
