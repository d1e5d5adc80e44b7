#pragma once

#include "media/playout.h"
#include "media_state.h"

namespace weir {

// NativeTrack in lib/native/binding.ts, and NativeSourceTrack in lib/native/source.ts.
class Track : public Napi::ObjectWrap<Track>, public ReserveAllocated {
 public:
  static constexpr napi_type_tag kTag = {0x776569727472616b, 0x41e8b7350c9fd2a6};
  static Napi::Function Define(Napi::Env env);

  explicit Track(const Napi::CallbackInfo &info);
  ~Track() override { Release(); }

  const std::shared_ptr<TrackState> &state() const { return state_; }
  bool closed() const { return closed_; }

 private:
  Napi::Value Write(const Napi::CallbackInfo &info);
  Napi::Value TakeNewFacts(const Napi::CallbackInfo &info);
  void RequestKeyFrame(const Napi::CallbackInfo &info);
  void SetJitterBufferTarget(const Napi::CallbackInfo &info);
  Napi::Value PlayoutStats(const Napi::CallbackInfo &info);
  void Close(const Napi::CallbackInfo & /*info*/) { Release(); }
  bool Send(Napi::Env env, FramePtr frame);
  void Release();

  std::shared_ptr<TrackState> state_;
  std::shared_ptr<media::Playout> playout_;
  media::Owned<weir_ingest, weir_ingest_destroy> ingest_;
  weir_stream_facts facts_{};  // as JavaScript was last told
  bool closed_ = false;
  bool dropped_last_ = false;
};

}  // namespace weir
