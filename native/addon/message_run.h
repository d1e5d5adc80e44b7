// Messages of one channel, in order, on their way to JavaScript. Small ones are packed side by
// side: a block that one thread makes and another frees costs far more than a short copy.
#pragma once

#include "engine.h"

namespace weir {

class MessageRun {
 public:
  size_t size() const { return entries_.size(); }
  void Add(weir_frame *message);
  // Writes size() values.
  void ToValues(Napi::Env env, napi_value *out) const;

 private:
  struct Entry {
    FramePtr own;  // or else its bytes are the next in `packed_`
    uint32_t size;
    bool text;
  };

  bool Pack(const weir_frame &message);

  Vector<Entry> entries_;
  FramePtr packed_;
};

}  // namespace weir
