#pragma once

#include "argument.h"
#include "media/frame_reader.h"

namespace weir {

// NativeReader in lib/native/binding.ts.
class Reader : public Napi::ObjectWrap<Reader>, public ReserveAllocated {
 public:
  static Napi::Function Define(Napi::Env env);

  explicit Reader(const Napi::CallbackInfo &info);
  ~Reader() override { reader_->Close(); }

 private:
  using Info = Napi::CallbackInfo;

  Napi::Value Read(const Info &info);
  Napi::Value Dropped(const Info &info);
  void SetPaused(const Info &info);
  void Close(const Info & /*info*/) { reader_->Close(); }

  std::shared_ptr<media::FrameReader> reader_;
};

}  // namespace weir
