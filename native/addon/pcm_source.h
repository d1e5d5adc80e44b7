#pragma once

#include "voice.h"

namespace weir {

// NativePcmSource in lib/native/audio.ts.
class PcmSource : public Napi::ObjectWrap<PcmSource> {
 public:
  static Napi::Function Define(Napi::Env env);

  explicit PcmSource(const Napi::CallbackInfo &info);
  ~PcmSource() override { voice_->Close(); }

 private:
  using Info = Napi::CallbackInfo;

  void Configure(const Info &info) { voice_->Configure(info.Env(), {info[0], "settings"}); }
  Napi::Value Write(const Info &info);
  Napi::Value Status(const Info &info);
  void Watch(const Info &info) { voice_->Watch(Argument(info[0], "samples").Integer<uint32_t>()); }
  Napi::Value Clear(const Info &info);
  Napi::Value Stats(const Info &info) { return voice_->Stats(info.Env()); }
  void Close(const Info & /*info*/) { voice_->Close(); }

  std::shared_ptr<Voice> voice_;
};

}  // namespace weir
