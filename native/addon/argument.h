// Reads a value from JavaScript, and throws a TypeError that names it if it is not as wanted.
#pragma once

#include <napi.h>

#include <array>
#include <charconv>
#include <limits>

#include "engine.h"

namespace weir {

template <typename Integer>
String ToText(Integer number) {
  std::array<char, 24> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr};
}

class Argument {
 public:
  Argument(Napi::Value value, const char *name) : value_(value), name_(name) {}

  Argument operator[](const char *member) const;
  bool IsPresent() const { return !value_.IsUndefined() && !value_.IsNull(); }

  bool Boolean() const;
  double Number(double min, double max) const;
  String Text(size_t max_bytes) const;
  // Valid until JavaScript next runs.
  weir_bytes Bytes() const;
  weir_address Address() const;
  // From its MIME type.
  weir_codec Codec() const;
  Napi::Function Function() const;
  Vector<Argument> Items(size_t max_count) const;
  Id AsId() const { return static_cast<Id>(Number(0, kMaxSafeInteger)); }

  template <typename Type>
  Type Integer(Type min = 0, Type max = std::numeric_limits<Type>::max()) const {
    return static_cast<Type>(Number(min, max));
  }

  weir_time Milliseconds() const { return static_cast<weir_time>(Number(0, 1e12) * WEIR_MS); }

  template <size_t kSize>
  void CopyText(char (&out)[kSize]) const {
    out[Text(kSize - 1).copy(out, kSize - 1)] = '\0';
  }

  template <typename Enum, size_t kCount>
  Enum OneOf(const std::array<const char *, kCount> &names) const {
    String text = Text(32);
    for (size_t i = 0; i < kCount; i++) {
      if (text == names[i]) return static_cast<Enum>(i);
    }
    Refuse("a known name");
  }

  // The native side of an object that was tagged with `Class::kTag`.
  template <typename Class>
  Class &Unwrap() const {
    if (!value_.IsObject() || !value_.As<Napi::Object>().CheckTypeTag(&Class::kTag)) {
      Refuse("a native object of the right class");
    }
    return *Class::Unwrap(value_.As<Napi::Object>());
  }

  static constexpr double kMaxSafeInteger = 9007199254740991;

 private:
  [[noreturn]] void Refuse(const String &wanted) const;

  Napi::Value value_;
  const char *name_;
};

}  // namespace weir
