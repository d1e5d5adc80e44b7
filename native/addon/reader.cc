#include "reader.h"

#include "argument.h"
#include "track.h"

namespace weir {
namespace {

// JavaScript builds an object several times faster than N-API sets its members.
Napi::Value ToEncodedFrame(Napi::Function build, const weir_frame &frame, bool after_gap) {
  Napi::Env env = build.Env();
  auto from = [env](const auto &value) { return Napi::Value::From(env, value); };
  return build.Call({Napi::Buffer<uint8_t>::Copy(env, frame.data, frame.size),
                     from(weir_codec_mime_type(frame.codec)), from(frame.key),
                     from(frame.timestamp), from(frame.rtp_timestamp), from(frame.ssrc),
                     from(90 * frame.quarter_turns), from(after_gap)});
}

Napi::Object ToPcmFrame(Napi::Env env, const weir_frame &frame) {
  auto data = Napi::ArrayBuffer::New(env, frame.size);
  std::copy_n(frame.data, frame.size, static_cast<uint8_t *>(data.Data()));
  return Fields(env).Set("data", data).Set("timestamp", frame.timestamp).object();
}

}  // namespace

Napi::Function Reader::Define(Napi::Env env) {
  return DefineClass(
      env, "Reader",
      {InstanceMethod<&Reader::Read>("read"), InstanceAccessor<&Reader::Dropped>("dropped"),
       InstanceMethod<&Reader::SetPaused>("setPaused"), InstanceMethod<&Reader::Close>("close")});
}

Reader::Reader(const Napi::CallbackInfo &info)
    : ObjectWrap(info),
      state_(std::make_shared<ReaderState>(info.Env())),
      track_(Argument(info[0], "track").Unwrap<Track>().state()) {
  Argument limits(info[1], "limits");
  double max_bytes =
      std::min(limits["maxBytes"].Number(0, Argument::kMaxSafeInteger), double{INT32_MAX});
  weir_time max_age = limits["maxAgeMs"].Milliseconds();
  info.This().As<Napi::Object>().Set("id", state_->id);
  if (Argument pcm(info[2], "pcm"); pcm.IsPresent()) {
    pcm_format format = ReadPcmFormat(pcm);
    auto frame_samples = pcm["frameSamples"].Integer<uint32_t>(1, PCM_MAX_RATE);
    producer_ = track_->pcm;
    if (!producer_) throw Napi::TypeError::New(info.Env(), "track must be an audio track");
    state_->framer = pcm_framer_create(format, frame_samples);
  }
  state_->queue = weir_queue_create(static_cast<size_t>(max_bytes), max_age);
  if (!state_->queue || (producer_ && !state_->framer)) {
    throw Napi::Error::New(info.Env(), "out of memory");
  }
  Join(info.Env());
}

// Neither this nor Leave may hold the reader's lock, which a producer takes after its own.
void Reader::Join(Napi::Env env) {
  producer_ ? producer_->AddReader(env, state_) : Subscribe(true);
}

void Reader::Leave() {
  producer_ ? producer_->RemoveReader(state_) : Subscribe(false);
}

void Reader::Subscribe(bool wanted) {
  track_->Resubscribe(state_, wanted ? weir_track_subscribe : nullptr);
}

Napi::Value Reader::Read(const Napi::CallbackInfo &info) {
  Napi::Env env = info.Env();
  Napi::Function build = producer_ ? Napi::Function() : Argument(info[0], "build").Function();
  FramePtr frame;
  bool after_gap = false;
  bool lost_its_place = false;
  if (std::lock_guard lock(state_->mutex); state_->queue) {
    bool had_frames = !weir_queue_is_empty(state_->queue);
    frame.reset(weir_queue_pop(state_->queue, io_now(), &after_gap));
    lost_its_place = had_frames && weir_queue_wants_keyframe(state_->queue);
    state_->armed = !frame;
  }
  // The next frame would ask too, but a still picture may not bring one for long.
  if (lost_its_place) track_->RequestKeyFrame();
  if (!frame) return env.Undefined();
  return producer_ ? ToPcmFrame(env, *frame) : ToEncodedFrame(build, *frame, after_gap);
}

Napi::Value Reader::Dropped(const Napi::CallbackInfo &info) {
  std::unique_lock lock(state_->mutex);
  uint64_t dropped = state_->queue ? weir_queue_dropped(state_->queue) : dropped_at_close_;
  lock.unlock();
  return Napi::Number::From(info.Env(), dropped);
}

void Reader::SetPaused(const Napi::CallbackInfo &info) {
  bool paused = Argument(info[0], "paused").Boolean();
  if (!state_->queue || state_->paused == paused) return;
  if (paused) Leave();
  {
    std::lock_guard lock(state_->mutex);
    weir_queue_clear(state_->queue);
    state_->paused = paused;
    state_->armed = true;
  }
  if (!paused) Join(info.Env());
}

void Reader::Release() {
  if (!state_->queue) return;
  Leave();
  std::lock_guard lock(state_->mutex);
  dropped_at_close_ = weir_queue_dropped(state_->queue);
  state_->Free();
}

}  // namespace weir
