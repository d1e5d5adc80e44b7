#include "settings.h"

#include <algorithm>

#include "names.h"

namespace weir {
namespace {

constexpr size_t kMaxUrlBytes = 2048;
constexpr size_t kMaxRootsBytes = size_t{4} << 20;
constexpr uint8_t kMaxPayloadType = 127;

Vector<weir_address> ReadAddresses(const Argument &from) {
  Vector<weir_address> addresses;
  for (const Argument &item : from.Items(WEIR_MAX_LOCAL_ADDRESSES))
    addresses.push_back(item.Address());
  return addresses;
}

weir_address ReadEndpoint(const Argument &from) {
  weir_address address = from["address"].Address();
  address.port = from["port"].Integer<uint16_t>();
  return address;
}

String TextOrEmpty(const Argument &from, size_t max_bytes) {
  return from.IsPresent() ? from.Text(max_bytes) : "";
}

weir_bytes BytesOf(const String &text) {
  return {reinterpret_cast<const uint8_t *>(text.data()), text.size()};
}

String TextOf(weir_bytes bytes) {
  return {bytes.data, bytes.data + bytes.size};
}

weir_codec_settings ReadCodec(const Argument &from) {
  weir_codec_settings codec{};
  codec.codec = from["mimeType"].Codec();
  codec.payload_type = from["payloadType"].Integer<uint8_t>(0, kMaxPayloadType);
  codec.clock_rate = from["clockRate"].Integer<uint32_t>(1000, 1000000);
  codec.rtx = from["rtxPayloadType"].IsPresent();
  if (codec.rtx)
    codec.rtx_payload_type = from["rtxPayloadType"].Integer<uint8_t>(0, kMaxPayloadType);
  codec.nack = from["nack"].Boolean();
  codec.pli = from["pli"].Boolean();
  codec.fir = from["fir"].Boolean();
  codec.remb = from["remb"].Boolean();
  codec.transport_cc = from["transportCc"].Boolean();
  return codec;
}

weir_extension_ids ReadExtensions(const Argument &from) {
  auto id = [&from](const char *name) -> uint8_t {
    return from[name].IsPresent() ? from[name].Integer<uint8_t>(1) : 0;
  };
  return {id("mid"),
          id("rid"),
          id("repairedRid"),
          id("transportSequence"),
          id("absoluteSendTime"),
          id("audioLevel"),
          id("orientation")};
}

weir_signalled_stream ReadStream(const Argument &from) {
  bool has_rtx = from["rtxSsrc"].IsPresent();
  return {from["ssrc"].Integer<uint32_t>(), has_rtx ? from["rtxSsrc"].Integer<uint32_t>() : 0,
          has_rtx};
}

}  // namespace

IceSettings::IceSettings(const Argument &from)
    : addresses_(ReadAddresses(from["addresses"])),
      announced_(ReadAddresses(from["announcedAddresses"])) {
  values_.credentials = ReadCredentials(from);
  values_.min_port = from["minPort"].Integer<uint16_t>();
  values_.max_port = from["maxPort"].Integer<uint16_t>(values_.min_port);
  values_.udp_port = from["udpPort"].Integer<uint16_t>();
  values_.tcp_port = from["tcpPort"].Integer<uint16_t>();
  values_.lite = from["lite"].Boolean();
  values_.relay_only = from["relayOnly"].Boolean();
  values_.gather_timeout = from["gatherTimeoutMs"].Milliseconds();
}

weir_ice_settings IceSettings::View() const {
  weir_ice_settings view = values_;
  view.addresses = addresses_.data();
  view.address_count = addresses_.size();
  view.announced = announced_.data();
  view.announced_count = announced_.size();
  return view;
}

IceServer::IceServer(const Argument &from)
    : url_(from["url"].Text(kMaxUrlBytes)),
      password_(TextOrEmpty(from["password"], WEIR_MAX_TURN_CREDENTIAL_BYTES)),
      hostname_(TextOrEmpty(from["hostname"], kMaxUrlBytes)),
      trusted_roots_(TextOrEmpty(from["trustedRoots"], kMaxRootsBytes)) {
  if (from["username"].IsPresent())
    username_ = from["username"].Text(WEIR_MAX_TURN_CREDENTIAL_BYTES);
  values_.protocol = from["protocol"].OneOf<weir_protocol>(kProtocols);
  values_.address = ReadEndpoint(from);
}

weir_ice_server IceServer::View() const {
  weir_ice_server view = values_;
  view.url = url_.c_str();
  view.username = username_ ? username_->c_str() : nullptr;
  view.password = password_.c_str();
  view.hostname = hostname_.c_str();
  view.trusted_roots = trusted_roots_.c_str();
  return view;
}

ChannelSettings::ChannelSettings(const Argument &from)
    : label_(from["label"].Text(UINT16_MAX)), protocol_(from["protocol"].Text(UINT16_MAX)) {
  values_.stream = from["streamId"].Integer<uint16_t>();
  values_.ordered = from["ordered"].Boolean();
  values_.negotiated = from["negotiated"].Boolean();
  values_.priority = from["priority"].OneOf<weir_priority>(kPriorities);
  if (from["maxRetransmits"].IsPresent()) {
    values_.reliability = WEIR_LIMITED_RETRANSMITS;
    values_.limit = from["maxRetransmits"].Integer<uint32_t>();
  } else if (from["maxPacketLifeTime"].IsPresent()) {
    values_.reliability = WEIR_LIMITED_LIFETIME;
    values_.limit = from["maxPacketLifeTime"].Integer<uint32_t>();
  }
}

ChannelSettings::ChannelSettings(const weir_channel_settings &from)
    : values_(from), label_(TextOf(from.label)), protocol_(TextOf(from.protocol)) {}

weir_channel_settings ChannelSettings::View() const {
  weir_channel_settings view = values_;
  view.label = BytesOf(label_);
  view.protocol = BytesOf(protocol_);
  return view;
}

Fields ChannelSettings::ToFields(Napi::Env env) const {
  return Fields(env)
      .Set("streamId", values_.stream)
      .Set("label", label_)
      .Set("protocol", protocol_)
      .Set("ordered", values_.ordered)
      .Set("negotiated", values_.negotiated)
      .Set("priority", kPriorities[values_.priority])
      .SetIf(values_.reliability == WEIR_LIMITED_RETRANSMITS, "maxRetransmits", values_.limit)
      .SetIf(values_.reliability == WEIR_LIMITED_LIFETIME, "maxPacketLifeTime", values_.limit);
}

namespace {

String BytesIfPresent(const Argument &from) {
  return from.IsPresent() ? TextOf(from.Bytes()) : String();
}

}  // namespace

SctpSettings::SctpSettings(const Argument &from)
    : local_port_(from["localPort"].Integer<uint16_t>()),
      remote_port_(from["remotePort"].Integer<uint16_t>()),
      local_init_(BytesIfPresent(from["localInit"])),
      remote_init_(BytesIfPresent(from["remoteInit"])) {}

weir_sctp_settings SctpSettings::View() const {
  return {local_port_, remote_port_, BytesOf(local_init_), BytesOf(remote_init_)};
}

weir_ice_credentials ReadCredentials(const Argument &from) {
  weir_ice_credentials credentials{};
  from["usernameFragment"].CopyText(credentials.ufrag);
  from["password"].CopyText(credentials.password);
  return credentials;
}

weir_candidate ReadCandidate(const Argument &from) {
  weir_candidate candidate{};
  from["foundation"].CopyText(candidate.foundation);
  candidate.protocol = from["protocol"].OneOf<weir_protocol>(kProtocols);
  candidate.type = from["type"].OneOf<weir_candidate_type>(kCandidateTypes);
  candidate.priority = from["priority"].Integer<uint32_t>();
  candidate.address = ReadEndpoint(from);
  return candidate;
}

weir_dtls_settings ReadDtlsSettings(const Argument &from) {
  weir_dtls_settings settings{};
  settings.client = from["role"].OneOf<bool>(std::array{"server", "client"});
  for (const Argument &item : from["fingerprints"].Items(WEIR_MAX_FINGERPRINTS)) {
    weir_fingerprint &fingerprint = settings.fingerprints[settings.fingerprint_count++];
    fingerprint.hash = item["algorithm"].OneOf<weir_hash>(kHashes);
    // One that is too long for any hash is kept empty, and so matches nothing.
    weir_bytes digest = item["digest"].Bytes();
    if (digest.size <= sizeof fingerprint.digest) fingerprint.size = digest.size;
    std::copy_n(digest.data, fingerprint.size, fingerprint.digest);
  }
  return settings;
}

weir_rtp_settings ReadRtpSettings(const Argument &from) {
  weir_rtp_settings settings{};
  from["mid"].CopyText(settings.mid);
  from["cname"].CopyText(settings.cname);
  if (from["rid"].IsPresent()) from["rid"].CopyText(settings.rid);
  settings.active = from["active"].Boolean();
  settings.reduced_size_rtcp = from["reducedSizeRtcp"].Boolean();
  settings.extensions = ReadExtensions(from["extensions"]);
  for (const Argument &item : from["codecs"].Items(WEIR_MAX_CODECS)) {
    settings.codecs[settings.codec_count++] = ReadCodec(item);
  }
  auto amount = [&from](const char *name) {
    return from[name].IsPresent() ? from[name].Number(0, Argument::kMaxSafeInteger) : 0;
  };
  settings.max_bitrate = amount("maxBitrate");
  settings.weight = amount("weight");
  settings.pause_below = amount("pauseBelowBitrate");
  if (from["priority"].IsPresent())
    settings.priority = from["priority"].OneOf<weir_priority>(kPriorities);
  if (from["jitterBufferTargetMs"].IsPresent()) {
    settings.jitter_buffer_target = from["jitterBufferTargetMs"].Milliseconds();
  }
  if (from["streams"].IsPresent()) {
    for (const Argument &item : from["streams"].Items(WEIR_MAX_SIGNALLED_STREAMS)) {
      settings.streams[settings.stream_count++] = ReadStream(item);
    }
  }
  return settings;
}

}  // namespace weir
