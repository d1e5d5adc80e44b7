#pragma once

#include "io/mirror.h"
#include "playout.h"

namespace weir {

// NativeTrack in lib/native/binding.ts, and NativeSourceTrack in lib/native/source.ts.
class Track : public Napi::ObjectWrap<Track> {
 public:
  static constexpr napi_type_tag kTag = {0x776569727472616b, 0x41e8b7350c9fd2a6};
  static Napi::Function Define(Napi::Env env);

  explicit Track(const Napi::CallbackInfo &info);
  ~Track() override { Release(); }

  const std::shared_ptr<TrackState> &state() const { return state_; }
  bool closed() const { return closed_; }
  // For the senders of another thread than its own, while it is open. Null without memory.
  io_mirror *MirrorOn(io_loop *thread);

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
  std::shared_ptr<Playout> playout_;
  std::unordered_map<io_loop *, io_mirror *> mirrors_;
  std::unique_ptr<weir_ingest, decltype(&weir_ingest_destroy)> ingest_{nullptr,
                                                                       weir_ingest_destroy};
  weir_stream_facts facts_{};  // as JavaScript was last told
  bool closed_ = false;
  bool dropped_last_ = false;
};

}  // namespace weir
