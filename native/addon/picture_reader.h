#pragma once

#include "heap_anchor.h"
#include "media/picture_slot.h"
#include "media_state.h"

namespace weir {

// NativePictureReader in lib/native/video.ts.
class PictureReader : public Napi::ObjectWrap<PictureReader>, public ReserveAllocated {
 public:
  static Napi::Function Define(Napi::Env env);

  explicit PictureReader(const Napi::CallbackInfo &info);
  ~PictureReader() override { slot_->Close(); }

 private:
  using Info = Napi::CallbackInfo;

  Napi::Value Read(const Info &info);
  Napi::Value TakeProblem(const Info &info);
  Napi::Value Dropped(const Info &info) { return Napi::Number::From(info.Env(), slot_->Dropped()); }
  void SetPaused(const Info &info);
  void Close(const Info &info);

  std::shared_ptr<TrackState> track_;  // which a decoder needs, to subscribe again after a pause
  std::shared_ptr<media::PictureSlot> slot_;
  std::optional<HeapAnchor> anchor_;  // while pictures are being read
};

Napi::Value DecoderStats(const Napi::CallbackInfo &info);

}  // namespace weir
