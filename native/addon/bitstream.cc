#include "bitstream.h"

#include "argument.h"
#include "fields.h"
#include "names.h"

namespace weir {

Napi::Value PictureSize(const Napi::CallbackInfo &info) {
  weir_codec codec = Argument(info[0], "codec").Codec();
  uint16_t width = 0;
  uint16_t height = 0;
  if (!weir_picture_size(codec, Argument(info[1], "frame").Bytes(), &width, &height)) {
    return info.Env().Undefined();
  }
  return Fields(info.Env()).Set("width", width).Set("height", height).object();
}

Napi::Value AudioDurationUs(const Napi::CallbackInfo &info) {
  weir_codec codec = Argument(info[0], "codec").Codec();
  weir_time duration = weir_audio_duration(codec, Argument(info[1], "frame").Bytes());
  return Napi::Number::From(info.Env(), duration);
}

Napi::Value ToLengthPrefixed(const Napi::CallbackInfo &info) {
  weir_bytes frame = Argument(info[0], "annexB").Bytes();
  auto out = Napi::Buffer<uint8_t>::New(info.Env(), weir_write_length_prefixed(frame, nullptr, 0));
  weir_write_length_prefixed(frame, out.Data(), out.Length());
  return out;
}

Napi::Value NalPosition(const Napi::CallbackInfo &info) {
  weir_codec codec = Argument(info[0], "codec").Codec();
  weir_bytes bytes = Argument(info[1], "bytes").Bytes();
  auto at = Argument(info[2], "at").Integer<uint32_t>();
  if (!weir_codec_has_nal_units(codec) || uint64_t{at} + WEIR_NAL_POSITION_BYTES > bytes.size) {
    throw Napi::TypeError::New(info.Env(), "at must be the start of a NAL unit");
  }
  return Napi::String::New(info.Env(), kNalPositions[weir_nal_position_of(codec, bytes.data + at)]);
}

}  // namespace weir
