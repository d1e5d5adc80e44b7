// The objects of lib/native/settings.ts, as the core's structs. Those that point to text or arrays
// come wrapped in a type that owns them.
#pragma once

#include <optional>

#include "argument.h"
#include "fields.h"

namespace weir {

class IceSettings {
 public:
  explicit IceSettings(const Argument &from);
  weir_ice_settings View() const;

 private:
  weir_ice_settings values_{};
  Vector<weir_address> addresses_, announced_;
};

class IceServer {
 public:
  explicit IceServer(const Argument &from);
  weir_ice_server View() const;

 private:
  weir_ice_server values_{};
  std::optional<String> username_;
  String url_, password_, hostname_, trusted_roots_;
};

class ChannelSettings {
 public:
  explicit ChannelSettings(const Argument &from);
  explicit ChannelSettings(const weir_channel_settings &from);
  weir_channel_settings View() const;
  Fields ToFields(Napi::Env env) const;

 private:
  weir_channel_settings values_{};
  String label_, protocol_;
};

class SctpSettings {
 public:
  explicit SctpSettings(const Argument &from);
  weir_sctp_settings View() const;

 private:
  uint16_t local_port_, remote_port_;
  String local_init_, remote_init_;
};

weir_ice_credentials ReadCredentials(const Argument &from);
weir_candidate ReadCandidate(const Argument &from);
weir_dtls_settings ReadDtlsSettings(const Argument &from);
weir_rtp_settings ReadRtpSettings(const Argument &from);

}  // namespace weir
