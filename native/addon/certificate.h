#pragma once

#include <memory>

#include "argument.h"

namespace weir {

using CertificatePtr = std::shared_ptr<weir_certificate>;

Napi::Value CreateCertificate(const Napi::CallbackInfo &info);
Napi::Value TakeCertificate(const Napi::CallbackInfo &info);
Napi::Value CreateRsaCertificate(const Napi::CallbackInfo &info);
// From an object that one of the above made.
CertificatePtr ReadCertificate(Napi::Value value);

}  // namespace weir
