#include "argument.h"

namespace weir {

void Argument::Refuse(const String &wanted) const {
  throw Napi::TypeError::New(value_.Env(), (String(name_) + " must be " + wanted).c_str());
}

Argument Argument::operator[](const char *member) const {
  if (!value_.IsObject()) Refuse("an object");
  return {value_.As<Napi::Object>().Get(member), member};
}

bool Argument::Boolean() const {
  if (!value_.IsBoolean()) Refuse("a boolean");
  return value_.As<Napi::Boolean>();
}

double Argument::Number(double min, double max) const {
  if (!value_.IsNumber()) Refuse("a number");
  double number = value_.As<Napi::Number>();
  if (number >= min && number <= max) return number;
  Refuse("from " + ToText(static_cast<int64_t>(min)) + " to " + ToText(static_cast<int64_t>(max)));
}

String Argument::Text(size_t max_bytes) const {
  if (!value_.IsString()) Refuse("a string");
  size_t size = 0;
  napi_get_value_string_utf8(value_.Env(), value_, nullptr, 0, &size);
  if (size > max_bytes) Refuse("at most " + ToText(max_bytes) + " bytes long");
  String text(size, '\0');
  napi_get_value_string_utf8(value_.Env(), value_, text.data(), size + 1, &size);
  return text;
}

weir_codec Argument::Codec() const {
  std::array<const char *, WEIR_CODEC_COUNT> types{};
  for (size_t i = 0; i < types.size(); i++)
    types[i] = weir_codec_mime_type(static_cast<weir_codec>(i));
  return OneOf<weir_codec>(types);
}

weir_bytes Argument::Bytes() const {
  napi_typedarray_type type = napi_int8_array;
  size_t size = 0;
  void *data = nullptr;
  // Without asking for its ArrayBuffer, which a small array does not have yet.
  if (!value_.IsTypedArray() ||
      napi_get_typedarray_info(value_.Env(), value_, &type, &size, &data, nullptr, nullptr) !=
          napi_ok ||
      type != napi_uint8_array) {
    Refuse("a Uint8Array");
  }
  return {static_cast<const uint8_t *>(data), size};
}

weir_address Argument::Address() const {
  weir_address address;
  if (!io_parse_address(Text(256).c_str(), &address)) Refuse("an IP address");
  return address;
}

Napi::Function Argument::Function() const {
  if (!value_.IsFunction()) Refuse("a function");
  return value_.As<Napi::Function>();
}

Vector<Argument> Argument::Items(size_t max_count) const {
  if (!value_.IsArray()) Refuse("an array");
  auto array = value_.As<Napi::Array>();
  uint32_t count = array.Length();
  if (count > max_count) Refuse("an array of at most " + ToText(max_count));
  Vector<Argument> items;
  items.reserve(count);
  for (uint32_t i = 0; i < count; i++) items.emplace_back(array.Get(i), name_);
  return items;
}

}  // namespace weir
