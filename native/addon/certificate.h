#pragma once

#include "argument.h"

namespace weir {

using CertificatePtr = media::Owned<weir_certificate, weir_certificate_unref>;

Napi::Value CreateCertificate(const Napi::CallbackInfo &info);
Napi::Value TakeCertificate(const Napi::CallbackInfo &info);
Napi::Value CreateRsaCertificate(const Napi::CallbackInfo &info);
// From an object that one of the above made.
CertificatePtr ReadCertificate(Napi::Value value);

}  // namespace weir
