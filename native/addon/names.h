// JavaScript's names for the native enumerations: ENUMS in lib/native/contract.ts. Each comes from
// a switch, so the order cannot drift, and the compiler points out an enumerator that has no name.
#pragma once

#include <array>

#include "codec/send_buffer.h"
#include "codec/video_adapter.h"
#include "media/video_encoder.h"
#include "weir.h"
#include "weir_bitstream.h"

namespace weir {

using BitratePolicy = media::VideoEncoder::BitratePolicy;

template <auto kLast, typename NameOf>
constexpr auto NamesUpTo(NameOf name_of) {
  std::array<const char *, static_cast<size_t>(kLast) + 1> names{};
  for (size_t i = 0; i < names.size(); i++) names[i] = name_of(static_cast<decltype(kLast)>(i));
  return names;
}

// clang-format off
inline constexpr auto kProtocols = NamesUpTo<WEIR_TLS>([](auto value) {
  switch (value) {
    case WEIR_UDP: return "udp";
    case WEIR_TCP: return "tcp";
    case WEIR_TLS: return "tls";
  }
  return "";
});

inline constexpr auto kCandidateTypes = NamesUpTo<WEIR_CANDIDATE_RELAY>([](auto value) {
  switch (value) {
    case WEIR_CANDIDATE_HOST: return "host";
    case WEIR_CANDIDATE_SERVER_REFLEXIVE: return "srflx";
    case WEIR_CANDIDATE_PEER_REFLEXIVE: return "prflx";
    case WEIR_CANDIDATE_RELAY: return "relay";
  }
  return "";
});

inline constexpr auto kHashes = NamesUpTo<WEIR_SHA512>([](auto value) {
  switch (value) {
    case WEIR_SHA1: return "sha-1";
    case WEIR_SHA224: return "sha-224";
    case WEIR_SHA256: return "sha-256";
    case WEIR_SHA384: return "sha-384";
    case WEIR_SHA512: return "sha-512";
  }
  return "";
});

inline constexpr auto kIceStates = NamesUpTo<WEIR_ICE_FAILED>([](auto value) {
  switch (value) {
    case WEIR_ICE_NEW: return "new";
    case WEIR_ICE_CHECKING: return "checking";
    case WEIR_ICE_CONNECTED: return "connected";
    case WEIR_ICE_DISCONNECTED: return "disconnected";
    case WEIR_ICE_FAILED: return "failed";
  }
  return "";
});

inline constexpr auto kDtlsStates = NamesUpTo<WEIR_DTLS_FAILED>([](auto value) {
  switch (value) {
    case WEIR_DTLS_NEW: return "new";
    case WEIR_DTLS_CONNECTING: return "connecting";
    case WEIR_DTLS_CONNECTED: return "connected";
    case WEIR_DTLS_CLOSED: return "closed";
    case WEIR_DTLS_FAILED: return "failed";
  }
  return "";
});

inline constexpr auto kPairStates = NamesUpTo<WEIR_PAIR_FAILED>([](auto value) {
  switch (value) {
    case WEIR_PAIR_WAITING: return "waiting";
    case WEIR_PAIR_IN_PROGRESS: return "in-progress";
    case WEIR_PAIR_SUCCEEDED: return "succeeded";
    case WEIR_PAIR_FAILED: return "failed";
  }
  return "";
});

inline constexpr auto kPriorities = NamesUpTo<WEIR_PRIORITY_HIGH>([](auto value) {
  switch (value) {
    case WEIR_PRIORITY_LOW: return "low";
    case WEIR_PRIORITY_VERY_LOW: return "very-low";
    case WEIR_PRIORITY_MEDIUM: return "medium";
    case WEIR_PRIORITY_HIGH: return "high";
  }
  return "";
});

inline constexpr auto kFlushResults = NamesUpTo<WEIR_FLUSH_REFUSED>([](auto value) {
  switch (value) {
    case WEIR_FLUSH_DONE: return "done";
    case WEIR_FLUSH_LOST: return "lost";
    case WEIR_FLUSH_REFUSED: return "refused";
  }
  return "";
});

inline constexpr auto kNalPositions = NamesUpTo<WEIR_NAL_SUFFIX>([](auto value) {
  switch (value) {
    case WEIR_NAL_DELIMITER: return "delimiter";
    case WEIR_NAL_PREFIX: return "prefix";
    case WEIR_NAL_FIRST_SLICE: return "first-slice";
    case WEIR_NAL_LATER_SLICE: return "later-slice";
    case WEIR_NAL_SUFFIX: return "suffix";
  }
  return "";
});

inline constexpr auto kPictureFormats = NamesUpTo<VIDEO_RGB>([](auto value) {
  switch (value) {
    case VIDEO_I420: return "I420";
    case VIDEO_NV12: return "NV12";
    case VIDEO_RGBA: return "RGBA";
    case VIDEO_BGRA: return "BGRA";
    case VIDEO_RGB: return "RGB";
  }
  return "";
});

inline constexpr auto kDegradationPreferences = NamesUpTo<VIDEO_MAINTAIN_RESOLUTION>([](auto value) {
  switch (value) {
    case VIDEO_BALANCED: return "balanced";
    case VIDEO_MAINTAIN_FRAMERATE: return "maintain-framerate";
    case VIDEO_MAINTAIN_RESOLUTION: return "maintain-resolution";
  }
  return "";
});

inline constexpr auto kBitratePolicies = NamesUpTo<BitratePolicy::kMax>([](auto value) {
  switch (value) {
    case BitratePolicy::kMin: return "min";
    case BitratePolicy::kMedian: return "median";
    case BitratePolicy::kMax: return "max";
  }
  return "";
});

inline constexpr auto kQualityLimitations = NamesUpTo<VIDEO_LIMITED_BY_BANDWIDTH>([](auto value) {
  switch (value) {
    case VIDEO_UNLIMITED: return "none";
    case VIDEO_LIMITED_BY_CPU: return "cpu";
    case VIDEO_LIMITED_BY_BANDWIDTH: return "bandwidth";
    case VIDEO_LIMIT_COUNT: break;
  }
  return "";
});

inline constexpr auto kOverflowPolicies = NamesUpTo<SEND_LOOP>([](auto value) {
  switch (value) {
    case SEND_WAIT: return "wait";
    case SEND_DROP_OLDEST: return "drop-oldest";
    case SEND_LOOP: return "loop";
  }
  return "";
});
// clang-format on

}  // namespace weir
