#include "certificate.h"

#include <atomic>
#include <cstdlib>
#include <deque>
#include <mutex>

#include "fields.h"

namespace weir {
namespace {

constexpr napi_type_tag kTag = {0x7765697263657274, 0x9d1c4be2a7f05361};
constexpr const char *kFailure = "the certificate could not be generated";

CertificatePtr Generate(weir_time lifetime, unsigned rsa_bits) {
  return {weir_certificate_create(lifetime / WEIR_MS, rsa_bits), weir_certificate_unref};
}

// Certificates that the first I/O thread has made ahead of need, while JavaScript was negotiating.
// Each that is asked for orders one more, so a second is ready only after a burst.
class Spares {
 public:
  // As DEFAULT_LIFETIME_MS in lib/connection/rtc-certificate.ts.
  static constexpr weir_time kLifetime = WEIR_SECOND * 60 * 60 * 24 * 30;

  // Never destroyed.
  static Spares &OfProcess() {
    static auto *spares = new Spares;
    return *spares;
  }

  CertificatePtr Take() {
    std::lock_guard lock(mutex_);
    while (!ready_.empty()) {
      Spare spare = std::move(ready_.front());
      ready_.pop_front();
      if (std::abs(WallTime() - spare.made_at) < kMaxAge) return spare.certificate;
    }
    return nullptr;
  }

  void Refill() {
    if (std::lock_guard lock(mutex_); ready_.size() + ordered_ >= kCount) return;
    ordered_++;
    Post(FirstThread(), [this] {
      Spare spare{Generate(kLifetime, 0), WallTime()};
      std::lock_guard lock(mutex_);
      if (spare.certificate) ready_.push_back(std::move(spare));
      ordered_--;
    });
  }

 private:
  static constexpr size_t kCount = 2;
  static constexpr weir_time kMaxAge = kLifetime / 30;

  struct Spare {
    CertificatePtr certificate;
    weir_time made_at;
  };

  // A board's clock may be set long after it has started.
  static weir_time WallTime() { return io_now() + io_wall_offset(); }

  std::mutex mutex_;
  std::deque<Spare> ready_;
  std::atomic<size_t> ordered_{0};
};

Napi::Object Wrap(Napi::Env env, CertificatePtr certificate) {
  auto copy = [env](weir_bytes bytes) {
    return Napi::Buffer<uint8_t>::Copy(env, bytes.data, bytes.size);
  };
  Fields fields(env);
  fields.Set("der", copy(weir_certificate_der(certificate.get())))
      .Set("fingerprint", copy(weir_certificate_sha256(certificate.get())));
  auto handle =
      Napi::External<CertificatePtr>::New(env, new CertificatePtr(std::move(certificate)),
                                          [](Napi::Env, CertificatePtr *held) { delete held; });
  handle.TypeTag(&kTag);
  return fields.Set("handle", handle).object();
}

class RsaWorker : public Napi::AsyncWorker {
 public:
  RsaWorker(Napi::Env env, weir_time lifetime, unsigned bits)
      : AsyncWorker(env, "weir-rtc certificate"),
        deferred_(env),
        lifetime_(lifetime),
        bits_(bits) {}

  Napi::Promise Promise() const { return deferred_.Promise(); }

 private:
  void Execute() override {
    certificate_ = Generate(lifetime_, bits_);
    if (!certificate_) SetError(kFailure);
  }
  void OnOK() override { deferred_.Resolve(Wrap(Env(), certificate_)); }
  void OnError(const Napi::Error &error) override { deferred_.Reject(error.Value()); }

  Napi::Promise::Deferred deferred_;
  weir_time lifetime_;
  unsigned bits_;
  CertificatePtr certificate_;
};

}  // namespace

Napi::Value CreateCertificate(const Napi::CallbackInfo &info) {
  CertificatePtr certificate = Generate(Argument(info[0], "lifetimeMs").Milliseconds(), 0);
  if (!certificate) throw Napi::Error::New(info.Env(), kFailure);
  return Wrap(info.Env(), std::move(certificate));
}

Napi::Value TakeCertificate(const Napi::CallbackInfo &info) {
  StartFirstThread(info.Env());
  Spares &spares = Spares::OfProcess();
  CertificatePtr certificate = spares.Take();
  if (!certificate) certificate = Generate(Spares::kLifetime, 0);
  if (!certificate) throw Napi::Error::New(info.Env(), kFailure);
  spares.Refill();
  return Wrap(info.Env(), std::move(certificate));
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
  if (!handle.IsExternal() || !handle.As<Napi::External<CertificatePtr>>().CheckTypeTag(&kTag)) {
    throw Napi::TypeError::New(value.Env(), "certificate must be a native certificate");
  }
  return *handle.As<Napi::External<CertificatePtr>>().Data();
}

}  // namespace weir
