#pragma once

#include "argument.h"
#include "media/audio_source.h"

namespace weir {

// PcmFormat in lib/native/audio.ts.
pcm_format ReadPcmFormat(const Argument &from);

// NativePcmSource, in the same file.
class PcmSource : public Napi::ObjectWrap<PcmSource>, public ReserveAllocated {
 public:
  static Napi::Function Define(Napi::Env env);

  explicit PcmSource(const Napi::CallbackInfo &info);
  ~PcmSource() override { source_->Close(); }

 private:
  using Info = Napi::CallbackInfo;

  void Configure(const Info &info);
  Napi::Value Write(const Info &info);
  Napi::Value Status(const Info &info);
  void Watch(const Info &info);
  Napi::Value Clear(const Info &info);
  Napi::Value Stats(const Info &info);
  void Close(const Info & /*info*/) { source_->Close(); }

  std::shared_ptr<media::AudioSource> source_;
};

}  // namespace weir
