// Binding in lib/native/binding.ts. Each Node environment loads it afresh.
#include "bitstream.h"
#include "certificate.h"
#include "connection.h"
#include "contract.h"
#include "pcm_source.h"
#include "picture_reader.h"
#include "picture_source.h"
#include "reader.h"
#include "track.h"
#include "video_library.h"

namespace weir {
namespace {

void Listen(const Napi::CallbackInfo &info) {
  Mailbox::Of(info.Env())->Listen(Argument(info[0], "wake").Function());
}

Napi::Value TakeEvents(const Napi::CallbackInfo &info) {
  auto receiver = [&info](size_t index) { return Argument(info[index], "receiver").Function(); };
  Mailbox::Receivers receivers{receiver(0), receiver(1), receiver(2), receiver(3)};
  return Napi::Boolean::New(info.Env(), Mailbox::Of(info.Env())->Take(receivers));
}

Napi::Value CreateSctpInit(const Napi::CallbackInfo &info) {
  std::array<uint8_t, WEIR_MAX_SCTP_INIT_BYTES> bytes{};
  size_t size = weir_sctp_init_create(bytes.data());
  return Napi::Buffer<uint8_t>::Copy(info.Env(), bytes.data(), size);
}

Napi::Value IsSctpInit(const Napi::CallbackInfo &info) {
  return Napi::Boolean::New(info.Env(),
                            weir_sctp_init_is_valid(Argument(info[0], "bytes").Bytes()));
}

Napi::Value Now(const Napi::CallbackInfo &info) {
  return Napi::Number::From(info.Env(), io_now());
}

Napi::Value Usage(const Napi::CallbackInfo &info) {
  SettleThreads();
  // On a thread that is between two tasks, so that one thread's figures agree with each other.
  weir_usage usage = FirstThread() ? Call(FirstThread(), weir_usage_get) : weir_usage{};
  return Fields(info.Env())
      .Set("connections", usage.connections)
      .Set("frames", usage.frames)
      .Set("bytes", usage.bytes)
      .object();
}

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  Mailbox::Install(env);
  exports.Set("Connection", Connection::Define(env));
  exports.Set("Track", Track::Define(env));
  exports.Set("Reader", Reader::Define(env));
  exports.Set("PcmSource", PcmSource::Define(env));
  exports.Set("PictureSource", PictureSource::Define(env));
  exports.Set("PictureEncoder", PictureEncoder::Define(env));
  exports.Set("PictureReader", PictureReader::Define(env));
  exports.Set("decoderStats", Napi::Function::New<DecoderStats>(env));
  exports.Set("findCodecProblem", Napi::Function::New<FindCodecProblem>(env));
  exports.Set("convertPicture", Napi::Function::New<ConvertPicture>(env));
  exports.Set("pictureSize", Napi::Function::New<PictureSize>(env));
  exports.Set("audioDurationUs", Napi::Function::New<AudioDurationUs>(env));
  exports.Set("toLengthPrefixed", Napi::Function::New<ToLengthPrefixed>(env));
  exports.Set("nalPosition", Napi::Function::New<NalPosition>(env));
  exports.Set("contract", Napi::Function::New<Contract>(env));
  exports.Set("createCertificate", Napi::Function::New<CreateCertificate>(env));
  exports.Set("takeCertificate", Napi::Function::New<TakeCertificate>(env));
  exports.Set("createRsaCertificate", Napi::Function::New<CreateRsaCertificate>(env));
  exports.Set("createSctpInit", Napi::Function::New<CreateSctpInit>(env));
  exports.Set("isSctpInit", Napi::Function::New<IsSctpInit>(env));
  exports.Set("listen", Napi::Function::New<Listen>(env));
  exports.Set("takeEvents", Napi::Function::New<TakeEvents>(env));
  exports.Set("now", Napi::Function::New<Now>(env));
  exports.Set("usage", Napi::Function::New<Usage>(env));
  return exports;
}

}  // namespace
}  // namespace weir

using weir::Init;
NODE_API_MODULE(weir, Init)
