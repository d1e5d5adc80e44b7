#include "fields.h"

#include "io/loop.h"
#include "names.h"

namespace weir {

Fields &Fields::SetAddress(const char *ip_name, const char *port_name,
                           const weir_address &address) {
  if (!address.family) return *this;
  char text[IO_ADDRESS_TEXT_BYTES];
  io_format_address(&address, text);
  return Set(ip_name, text).Set(port_name, address.port);
}

Fields Candidate::ToFields(Napi::Env env, bool remote) const {
  bool own_relay = values.type == WEIR_CANDIDATE_RELAY && !remote;
  return Fields(env)
      .Set("foundation", values.foundation)
      .Set("protocol", kProtocols[values.protocol])
      .Set("priority", values.priority)
      .Set("type", kCandidateTypes[values.type])
      .SetAddress("address", "port", values.address)
      .SetAddress("relatedAddress", "relatedPort", values.related)
      .SetIf(values.protocol == WEIR_TCP, "tcpType", remote ? "active" : "passive")
      .SetIf(!url.empty(), "url", url)
      .SetIf(own_relay, "relayProtocol", kProtocols[values.relay_protocol]);
}

}  // namespace weir
