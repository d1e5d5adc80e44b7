#include "pcm_source.h"

#include "track.h"

namespace weir {
namespace {

Napi::Object ToStatus(Napi::Env env, const send_status &status) {
  return Fields(env)
      .Set("queued", status.queued)
      .Set("played", status.played)
      .Set("busy", status.busy)
      .object();
}

}  // namespace

Napi::Function PcmSource::Define(Napi::Env env) {
  return DefineClass(
      env, "PcmSource",
      {InstanceMethod<&PcmSource::Configure>("configure"),
       InstanceMethod<&PcmSource::Write>("write"), InstanceMethod<&PcmSource::Status>("status"),
       InstanceMethod<&PcmSource::Watch>("watch"), InstanceMethod<&PcmSource::Clear>("clear"),
       InstanceMethod<&PcmSource::Stats>("stats"), InstanceMethod<&PcmSource::Close>("close")});
}

PcmSource::PcmSource(const Info &info) : ObjectWrap(info) {
  std::shared_ptr<TrackState> track = Argument(info[0], "track").Unwrap<Track>().state();
  voice_ = std::make_shared<Voice>(info.Env(), track);
  info.This().As<Napi::Object>().Set("id", voice_->id);
  voice_->Configure(info.Env(), {info[1], "settings"});
  track->pcm = voice_;
  unsigned codecs = 0;
  for (weir_codec codec : Voice::kCodecs) codecs |= 1U << codec;
  track->EncodeOnDemand(voice_, codecs);
}

Napi::Value PcmSource::Write(const Info &info) {
  size_t taken = voice_->Write(info.Env(), Argument(info[0], "bytes").Bytes());
  return Napi::Number::From(info.Env(), taken);
}

Napi::Value PcmSource::Status(const Info &info) {
  return ToStatus(info.Env(), voice_->Status());
}

Napi::Value PcmSource::Clear(const Info &info) {
  return ToStatus(info.Env(), voice_->Clear());
}

}  // namespace weir
