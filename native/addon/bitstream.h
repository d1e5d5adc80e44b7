// BitstreamBinding in lib/native/bitstream.ts.
#pragma once

#include <napi.h>

namespace weir {

Napi::Value PictureSize(const Napi::CallbackInfo &info);
Napi::Value AudioDurationUs(const Napi::CallbackInfo &info);
Napi::Value ToLengthPrefixed(const Napi::CallbackInfo &info);
Napi::Value NalPosition(const Napi::CallbackInfo &info);

}  // namespace weir
