#include "picture_reader.h"

#include <cstdlib>

#include "decoding.h"
#include "track.h"
#include "video_library.h"

namespace weir {
namespace {

// V8 frees dead Buffers some 32 MiB at a time. glibc would give that back to the kernel, and fault
// it in again for the next pictures. It keeps twice the largest block that it has seen freed,
// unless the user has set its thresholds, so one that is never touched stops that.
void KeepHeapForPictures() {
  constexpr size_t kBytes = size_t{30} * 1024 * 1024;
  static std::atomic<bool> done;
  if (done.exchange(true)) return;
  void *volatile block = std::malloc(kBytes);
  std::free(block);
}

}  // namespace

Napi::Function PictureReader::Define(Napi::Env env) {
  return DefineClass(env, "PictureReader",
                     {InstanceMethod<&PictureReader::Read>("read"),
                      InstanceMethod<&PictureReader::TakeProblem>("takeProblem"),
                      InstanceAccessor<&PictureReader::Dropped>("dropped"),
                      InstanceMethod<&PictureReader::SetPaused>("setPaused"),
                      InstanceMethod<&PictureReader::Close>("close")});
}

PictureReader::PictureReader(const Info &info) : ObjectWrap(info) {
  Napi::Env env = info.Env();
  track_ = Argument(info[0], "track").Unwrap<Track>().state();
  slot_ = std::make_shared<PictureSlot>(env, Argument(info[1], "settings"));
  info.This().As<Napi::Object>().Set("id", slot_->id);
  LoadVideo(env);
  KeepHeapForPictures();
  StartCodecPool(env, Lane::kVideo);
  if (!track_->pictures) track_->pictures = std::make_shared<Decoding>(track_);
  producer_ = track_->pictures;
  Join(env);
}

void PictureReader::Join(Napi::Env env) {
  if (joined_ || !producer_) return;
  producer_->AddReader(env, slot_);
  joined_ = true;
}

void PictureReader::Leave() {
  if (!std::exchange(joined_, false)) return;
  producer_->RemoveReader(slot_);
  slot_->Empty();
}

Napi::Value PictureReader::Read(const Info &info) {
  bool serve = false;
  Napi::Value picture = slot_->Read(info.Env(), &serve);
  if (serve && joined_) producer_->Wake();
  return picture;
}

void PictureReader::SetPaused(const Info &info) {
  Argument(info[0], "paused").Boolean() ? Leave() : Join(info.Env());
}

void PictureReader::Close(const Info & /*info*/) {
  Leave();
  track_.reset();
  producer_.reset();
}

Napi::Value DecoderStats(const Napi::CallbackInfo &info) {
  const auto &producer = Argument(info[0], "track").Unwrap<Track>().state()->pictures;
  return producer ? producer->DecoderStats(info.Env()) : info.Env().Undefined();
}

}  // namespace weir
