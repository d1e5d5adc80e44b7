// What lib/native/contract.ts and lib/codecs/table.ts have to agree with.
#pragma once

#include <napi.h>

namespace weir {

Napi::Value Contract(const Napi::CallbackInfo &info);

}  // namespace weir
