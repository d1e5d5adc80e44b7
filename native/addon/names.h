// JavaScript's names for the core's enumerations, in their order.
#pragma once

#include <array>

namespace weir {

inline constexpr std::array kProtocols{"udp", "tcp", "tls"};
inline constexpr std::array kCandidateTypes{"host", "srflx", "prflx", "relay"};
inline constexpr std::array kCodecs{"opus", "pcmu", "pcma", "telephone-event", "vp8", "h264",
                                    "vp9",  "av1",  "h265"};
inline constexpr std::array kHashes{"sha-1", "sha-224", "sha-256", "sha-384", "sha-512"};
inline constexpr std::array kIceStates{"new", "checking", "connected", "disconnected", "failed"};
inline constexpr std::array kDtlsStates{"new", "connecting", "connected", "closed", "failed"};
inline constexpr std::array kPairStates{"waiting", "in-progress", "succeeded", "failed"};
inline constexpr std::array kPriorities{"low", "very-low", "medium", "high"};
inline constexpr std::array kFlushResults{"done", "lost", "refused"};

}  // namespace weir
