#pragma once

#include "state.h"

namespace weir {

// NativeReader in lib/native/binding.ts.
class Reader : public Napi::ObjectWrap<Reader> {
 public:
  static Napi::Function Define(Napi::Env env);

  explicit Reader(const Napi::CallbackInfo &info);
  ~Reader() override { Release(); }

 private:
  Napi::Value Read(const Napi::CallbackInfo &info);
  Napi::Value Dropped(const Napi::CallbackInfo &info);
  void SetPaused(const Napi::CallbackInfo &info);
  void Close(const Napi::CallbackInfo & /*info*/) { Release(); }
  void Join(Napi::Env env);
  void Leave();
  void Subscribe(bool wanted);
  void Release();

  std::shared_ptr<ReaderState> state_;
  std::shared_ptr<TrackState> track_;
  std::shared_ptr<PcmProducer> producer_;  // for a PCM reader
  uint64_t dropped_at_close_ = 0;
};

}  // namespace weir
