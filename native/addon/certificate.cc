#include "certificate.h"

#include <array>
#include <cstdlib>
#include <mutex>

#include "fields.h"

namespace weir {
namespace {

using Handle = Napi::External<weir_certificate>;

constexpr napi_type_tag kTag = {0x7765697263657274, 0x9d1c4be2a7f05361};
constexpr const char *kFailure = "the certificate could not be generated";

CertificatePtr Generate(weir_time lifetime, unsigned rsa_bits) {
  return CertificatePtr(weir_certificate_create(lifetime / WEIR_MS, rsa_bits));
}

// Certificates that the first I/O thread has made ahead of need, while JavaScript was negotiating.
// Each that is asked for orders one more, so a second is ready only after a burst.
class Spares : public ReserveAllocated {
 public:
  // As DEFAULT_LIFETIME_MS in lib/connection/configuration/rtc-certificate.ts.
  static constexpr weir_time kLifetime = WEIR_SECOND * 60 * 60 * 24 * 30;

  // Never destroyed.
  static Spares &OfProcess() {
    static auto *spares = new Spares;
    return *spares;
  }

  CertificatePtr Take() {
    std::lock_guard lock(mutex_);
    while (ready_ > 0) {
      Spare spare = std::move(spares_[--ready_]);
      if (std::abs(WallTime() - spare.made_at) < kMaxAge) return std::move(spare.certificate);
    }
    return nullptr;
  }

  void Refill() {
    std::lock_guard lock(mutex_);
    if (ready_ + ordered_ == kCount) return;
    Post(FirstThread(), [this] { Add({Generate(kLifetime, 0), WallTime()}); });
    ordered_++;
  }

 private:
  static constexpr size_t kCount = 2;
  static constexpr weir_time kMaxAge = kLifetime / 30;

  struct Spare {
    CertificatePtr certificate;
    weir_time made_at;
  };

  void Add(Spare spare) {
    std::lock_guard lock(mutex_);
    if (spare.certificate) spares_[ready_++] = std::move(spare);
    ordered_--;
  }

  // A board's clock may be set long after it has started.
  static weir_time WallTime() { return io_now() + io_wall_offset(); }

  std::mutex mutex_;
  std::array<Spare, kCount> spares_{};
  size_t ready_ = 0, ordered_ = 0;
};

Napi::Object Wrap(Napi::Env env, const CertificatePtr &certificate) {
  auto copy = [env](weir_bytes bytes) {
    return Napi::Buffer<uint8_t>::Copy(env, bytes.data, bytes.size);
  };
  Fields fields(env);
  fields.Set("der", copy(weir_certificate_der(certificate.get())))
      .Set("fingerprint", copy(weir_certificate_sha256(certificate.get())));
  // Not Handle::New, whose finalizer needs the global operator new.
  auto release = [](napi_env, void *data, void *) {
    weir_certificate_unref(static_cast<weir_certificate *>(data));
  };
  napi_value external = nullptr;
  NAPI_THROW_IF_FAILED(
      env, napi_create_external(env, certificate.get(), release, nullptr, &external), {});
  weir_certificate_ref(certificate.get());
  Handle handle(env, external);
  handle.TypeTag(&kTag);
  return fields.Set("handle", handle).object();
}

class RsaWorker : public Napi::AsyncWorker, public ReserveAllocated {
 public:
  RsaWorker(Napi::Env env, weir_time lifetime, unsigned bits)
      : AsyncWorker(env, "weir-rtc certificate"),
        deferred_(env),
        lifetime_(lifetime),
        bits_(bits) {}

  Napi::Promise Promise() const { return deferred_.Promise(); }

 private:
  void Execute() override { certificate_ = Generate(lifetime_, bits_); }
  void OnOK() override {
    if (!certificate_) return deferred_.Reject(Napi::Error::New(Env(), kFailure).Value());
    deferred_.Resolve(Wrap(Env(), certificate_));
  }

  Napi::Promise::Deferred deferred_;
  weir_time lifetime_;
  unsigned bits_;
  CertificatePtr certificate_;
};

}  // namespace

Napi::Value CreateCertificate(const Napi::CallbackInfo &info) {
  CertificatePtr certificate = Generate(Argument(info[0], "lifetimeMs").Milliseconds(), 0);
  if (!certificate) throw Napi::Error::New(info.Env(), kFailure);
  return Wrap(info.Env(), certificate);
}

Napi::Value TakeCertificate(const Napi::CallbackInfo &info) {
  StartFirstThread(info.Env());
  Spares &spares = Spares::OfProcess();
  CertificatePtr certificate = spares.Take();
  if (!certificate) certificate = Generate(Spares::kLifetime, 0);
  if (!certificate) throw Napi::Error::New(info.Env(), kFailure);
  spares.Refill();
  return Wrap(info.Env(), certificate);
}

Napi::Value CreateRsaCertificate(const Napi::CallbackInfo &info) {
  weir_time lifetime = Argument(info[0], "lifetimeMs").Milliseconds();
  unsigned bits = Argument(info[1], "bits").Integer<unsigned>(1024, 8192);
  auto *worker = new RsaWorker(info.Env(), lifetime, bits);  // deletes itself
  worker->Queue();
  return worker->Promise();
}

CertificatePtr ReadCertificate(Napi::Value value) {
  Napi::Value handle = value.IsObject() ? value.As<Napi::Object>().Get("handle") : value;
  if (!handle.IsExternal() || !handle.As<Handle>().CheckTypeTag(&kTag)) {
    throw Napi::TypeError::New(value.Env(), "certificate must be a native certificate");
  }
  return CertificatePtr(weir_certificate_ref(handle.As<Handle>().Data()));
}

}  // namespace weir
