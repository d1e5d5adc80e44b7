#include "track.h"

#include <string_view>

#include "argument.h"
#include "codec_pool.h"
#include "connection.h"
#include "fields.h"
#include "media_stats.h"

namespace weir {
namespace {

// The I/O thread takes frames far faster than any source makes them, so only a loop that writes
// without a pause comes near this.
constexpr size_t kMaxBytesInFlight = size_t{4} * WEIR_MAX_FRAME_BYTES;

// Anything but a lack of memory is the fault of the bytes.
void CheckIngest(Napi::Env env, const char *error) {
  if (!error) return;
  if (std::string_view(error) == "out of memory") throw Napi::Error::New(env, error);
  throw Napi::TypeError::New(env, error);
}

}  // namespace

Napi::Function Track::Define(Napi::Env env) {
  return DefineClass(
      env, "Track",
      {InstanceMethod<&Track::Write>("write"), InstanceMethod<&Track::TakeNewFacts>("takeNewFacts"),
       InstanceMethod<&Track::RequestKeyFrame>("requestKeyFrame"),
       InstanceMethod<&Track::SetJitterBufferTarget>("setJitterBufferTarget"),
       InstanceMethod<&Track::PlayoutStats>("playoutStats"),
       InstanceMethod<&Track::Close>("close")});
}

Track::Track(const Napi::CallbackInfo &info) : ObjectWrap(info) {
  Napi::Env env = info.Env();
  bool video = Argument(info[0], "kind").OneOf<bool>(std::array{"audio", "video"});
  size_t cache_bytes = 0;
  if (Argument source(info[1], "source"); source.IsPresent()) {
    auto codec = source["codec"].Codec();
    if (codec == WEIR_CODEC_DTMF || weir_codec_is_video(codec) != video) {
      throw Napi::TypeError::New(env, "codec must be one of the track's kind");
    }
    ingest_.reset(Allocated(weir_ingest_create(codec)));
    if (Argument cache = source["cacheBytes"]; cache.IsPresent()) {
      cache_bytes = cache.Integer<uint32_t>();
    }
    if (Argument sets = source["parameterSets"]; sets.IsPresent()) {
      CheckIngest(env, weir_ingest_set_parameters(ingest_.get(), sets.Bytes()));
    }
  }
  Argument receiver(info[2], "connection");
  io_loop *thread =
      receiver.IsPresent() ? receiver.Unwrap<Connection>().thread() : StartFirstThread(env);
  state_ = MakeShared<TrackState>(env, thread);
  if (!video) state_->pcm = playout_ = MakeShared<media::Playout>(CodecPool::Get(), state_);
  auto self = info.This().As<Napi::Object>();
  self.Set("id", state_->id);
  self.TypeTag(&kTag);
  state_->Open(video, cache_bytes);
}

Napi::Value Track::Write(const Napi::CallbackInfo &info) {
  Napi::Env env = info.Env();
  auto timestamp = static_cast<weir_time>(
      Argument(info[1], "timestamp").Number(-Argument::kMaxSafeInteger, Argument::kMaxSafeInteger));
  Argument turns(info[2], "quarterTurns");
  uint8_t quarter_turns = turns.IsPresent() ? turns.Integer<uint8_t>(0, 3) : 0;
  Argument callback(info[3], "onChecked");
  Napi::Function on_checked = callback.IsPresent() ? callback.Function() : Napi::Function();
  weir_bytes bytes = Argument(info[0], "frame").Bytes();
  if (bytes.size > WEIR_MAX_FRAME_BYTES) {
    throw Napi::RangeError::New(env, "a frame may have at most 8 MiB");
  }
  if (!ingest_) return Napi::Boolean::New(env, false);

  weir_frame *made = nullptr;
  CheckIngest(env, weir_ingest_frame(ingest_.get(), bytes, timestamp, &made));
  FramePtr frame(made);
  if (frame) frame->quarter_turns = quarter_turns;
  if (!on_checked.IsEmpty()) {
    on_checked.Call({frame ? Napi::Boolean::New(env, frame->key) : env.Undefined()});
  }
  return Napi::Boolean::New(env, !frame || Send(env, std::move(frame)));
}

bool Track::Send(Napi::Env env, FramePtr frame) {
  size_t cost = weir_frame_cost(frame.get());
  frame->after_gap = std::exchange(dropped_last_, true);  // until it has been posted
  if (state_->bytes_in_flight + cost > kMaxBytesInFlight) return false;

  // With no connection open, nothing else would keep the process alive for a reader to get it.
  bool holds = !state_->mailbox->IsHeld();
  Post(state_->thread(), [state = state_, frame = std::move(frame), cost, holds] {
    state->WriteFrame(frame.get());
    state->bytes_in_flight -= cost;
    if (holds) state->mailbox->PostRelease();
  });
  state_->bytes_in_flight += cost;
  if (holds) state_->mailbox->Hold(env);
  dropped_last_ = false;
  return true;
}

Napi::Value Track::TakeNewFacts(const Napi::CallbackInfo &info) {
  Napi::Env env = info.Env();
  auto members = [](const weir_stream_facts &of) {
    return std::tie(of.width, of.height, of.profile, of.constraints, of.level, of.b_frames,
                    of.recovery_points, of.miscut_frames);
  };
  weir_stream_facts facts = ingest_ ? weir_ingest_facts(ingest_.get()) : facts_;
  if (members(facts) == members(facts_)) return env.Undefined();
  facts_ = facts;
  return Fields(env)
      .Set("width", facts.width)
      .Set("height", facts.height)
      .Set("profile", facts.profile)
      .Set("constraints", facts.constraints)
      .Set("level", facts.level)
      .Set("bFrames", facts.b_frames)
      .Set("recoveryPoints", facts.recovery_points)
      .Set("miscutFrames", facts.miscut_frames)
      .object();
}

void Track::RequestKeyFrame(const Napi::CallbackInfo & /*info*/) {
  state_->RequestKeyFrame();
}

void Track::SetJitterBufferTarget(const Napi::CallbackInfo &info) {
  weir_time target = Argument(info[0], "targetMs").Milliseconds();
  if (playout_) playout_->SetTargetDelay(target);
}

Napi::Value Track::PlayoutStats(const Napi::CallbackInfo &info) {
  return playout_ ? ToValue(info.Env(), playout_->GetStats()) : info.Env().Undefined();
}

void Track::Release() {
  if (std::exchange(closed_, true)) return;
  ingest_.reset();
  state_->Close();
}

}  // namespace weir
