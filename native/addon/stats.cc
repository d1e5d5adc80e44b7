#include "stats.h"

#include <cstdio>

#include "connection_state.h"
#include "names.h"

namespace weir {
namespace {

struct TransportStats {
  Id id;
  weir_transport_stats values;
  Vector<Candidate> locals, remotes;
  Vector<weir_pair_stats> pairs;
};

struct Snapshot {
  weir_time time = io_now();
  Vector<TransportStats> transports;
  Vector<std::pair<Id, weir_sender_stats>> senders;
  Vector<std::pair<Id, weir_receiver_stats>> receivers;
  bool incomplete = false;  // memory ran out
};

double Timestamp(weir_time time) {
  return MillisecondsOf(time + io_wall_offset());
}

Fields TrafficFields(Napi::Env env, const weir_traffic &traffic) {
  return Fields(env)
      .Set("packetsSent", traffic.packets_sent)
      .Set("packetsReceived", traffic.packets_received)
      .Set("bytesSent", traffic.bytes_sent)
      .Set("bytesReceived", traffic.bytes_received);
}

Napi::Object ToPair(Napi::Env env, const weir_pair_stats &pair,
                    const weir_transport_stats &transport) {
  auto bitrate = static_cast<uint64_t>(transport.available_outgoing_bitrate);
  Fields counters =
      TrafficFields(env, pair.traffic)
          .Set("state", kPairStates[pair.state])
          .Set("nominated", pair.nominated)
          .SetIf(pair.last_packet_sent != 0, "lastPacketSentTimestamp",
                 Timestamp(pair.last_packet_sent))
          .SetIf(pair.last_packet_received != 0, "lastPacketReceivedTimestamp",
                 Timestamp(pair.last_packet_received))
          .Set("totalRoundTripTime", SecondsOf(pair.total_rtt))
          .SetIf(pair.current_rtt != 0, "currentRoundTripTime", SecondsOf(pair.current_rtt))
          .SetIf(bitrate > 0 && pair.serial == transport.selected_pair, "availableOutgoingBitrate",
                 bitrate)
          .Set("requestsSent", pair.requests_sent)
          .Set("requestsReceived", pair.requests_received)
          .Set("responsesSent", pair.responses_sent)
          .Set("responsesReceived", pair.responses_received)
          .Set("consentRequestsSent", pair.consent_requests_sent);
  return Fields(env)
      .Set("serial", pair.serial)
      .Set("localCandidate", pair.local_candidate)
      .Set("remoteCandidate", pair.remote_candidate)
      .Set("counters", counters)
      .object();
}

Fields TransportCounters(Napi::Env env, const weir_transport_stats &stats) {
  Fields counters = TrafficFields(env, stats.traffic)
                        .Set("selectedCandidatePairChanges", stats.selected_pair_changes)
                        .Set("stunPacketsFailedIntegrity", stats.stun_failed_integrity)
                        .Set("srtpPacketsFailedAuthentication", stats.srtp_failed_authentication)
                        .Set("srtpPacketsReplayed", stats.srtp_replayed)
                        .Set("packetsIgnored", stats.packets_ignored)
                        .SetIf(stats.srtp_cipher != nullptr, "srtpCipher", stats.srtp_cipher);
  if (!stats.dtls_cipher) return counters;
  char version[16];
  (void)std::snprintf(version, sizeof version, "%04X", stats.tls_version);
  return counters.Set("tlsVersion", version).Set("dtlsCipher", stats.dtls_cipher);
}

Napi::Object ToTransport(Napi::Env env, const TransportStats &transport) {
  const weir_transport_stats &stats = transport.values;
  auto candidates = [env](bool remote) {
    return [env, remote](const Candidate &candidate) {
      return candidate.ToFields(env, remote).Set("serial", candidate.values.serial).object();
    };
  };
  const char *role = stats.controlling ? "controlling" : "controlled";
  return Fields(env)
      .Set("transport", transport.id)
      .Set("iceRole", stats.has_role ? role : "unknown")
      .SetEach("localCandidates", transport.locals, candidates(false))
      .SetEach("remoteCandidates", transport.remotes, candidates(true))
      .SetEach("pairs", transport.pairs, [&](const auto &pair) { return ToPair(env, pair, stats); })
      .SetIf(stats.selected_pair != 0, "selectedPair", stats.selected_pair)
      .Set("counters", TransportCounters(env, stats))
      .object();
}

Fields PictureFields(Napi::Env env, const weir_picture_stats &picture, bool any) {
  return Fields(env)
      .SetIf(picture.width != 0, "frameWidth", picture.width)
      .SetIf(picture.width != 0, "frameHeight", picture.height)
      .SetIf(any, "framesPerSecond", picture.frames_per_second);
}

Napi::Object ToSender(Napi::Env env, Id id, const weir_sender_stats &stats) {
  const auto &remote = stats.remote;
  return Fields(env)
      .Set("sender", id)
      .SetIf(stats.frames_sent > 0, "payloadType", stats.payload_type)
      .Set("counters", Fields(env)
                           .Set("packetsSent", stats.packets_sent)
                           .Set("bytesSent", stats.bytes_sent)
                           .Set("headerBytesSent", stats.header_bytes_sent)
                           .Set("retransmittedPacketsSent", stats.retransmitted_packets_sent)
                           .Set("retransmittedBytesSent", stats.retransmitted_bytes_sent)
                           .Set("nackCount", stats.nack_count)
                           .Set("totalPacketSendDelay", SecondsOf(stats.total_packet_send_delay))
                           .SetIf(stats.target_bitrate > 0, "targetBitrate",
                                  static_cast<uint64_t>(stats.target_bitrate)))
      .Set("video", PictureFields(env, stats.picture, stats.frames_sent > 0)
                        .Set("framesSent", stats.frames_sent)
                        .Set("hugeFramesSent", stats.huge_frames_sent)
                        .SetIf(stats.total_encoded_bytes_target > 0, "totalEncodedBytesTarget",
                               static_cast<uint64_t>(stats.total_encoded_bytes_target))
                        .Set("firCount", stats.fir_count)
                        .Set("pliCount", stats.pli_count))
      .SetIf(remote.time != 0, "remote",
             Fields(env)
                 .Set("timestamp", Timestamp(remote.time))
                 .Set("packetsLost", remote.packets_lost)
                 .Set("fractionLost", remote.fraction_lost)
                 .Set("jitter", remote.jitter_seconds)
                 .SetIf(remote.rtt_measurements > 0, "roundTripTime", SecondsOf(remote.rtt))
                 .Set("totalRoundTripTime", SecondsOf(remote.total_rtt))
                 .Set("roundTripTimeMeasurements", remote.rtt_measurements))
      .object();
}

Fields ReceiverCounters(Napi::Env env, const weir_receiver_stats &stats) {
  return Fields(env)
      .Set("ssrc", stats.ssrc)
      .SetIf(stats.has_rtx, "rtxSsrc", stats.rtx_ssrc)
      .Set("packetsReceived", stats.packets_received)
      .Set("packetsLost", stats.packets_lost)
      .Set("jitter", stats.jitter_seconds)
      .Set("bytesReceived", stats.bytes_received)
      .Set("headerBytesReceived", stats.header_bytes_received)
      .Set("packetsDiscarded", stats.packets_discarded)
      .Set("packetsDuplicated", stats.packets_duplicated)
      .Set("packetsFailedDecryption", stats.packets_failed_decryption)
      .Set("retransmittedPacketsReceived", stats.retransmitted_packets_received)
      .Set("retransmittedBytesReceived", stats.retransmitted_bytes_received)
      .Set("lastPacketReceivedTimestamp", Timestamp(stats.last_packet_received))
      .Set("nackCount", stats.nack_count)
      .SetIf(stats.average_rtcp_interval != 0, "averageRtcpInterval",
             SecondsOf(stats.average_rtcp_interval))
      .Set("framesDrained", stats.frames_drained)
      .Set("framesDroppedByReaders", stats.frames_dropped_by_readers);
}

Napi::Object ToReceiver(Napi::Env env, Id id, const weir_receiver_stats &stats) {
  const auto &remote = stats.remote;
  const auto &assembly = stats.assembly;
  return Fields(env)
      .Set("receiver", id)
      .Set("payloadType", stats.payload_type)
      .SetIf(remote.time != 0, "remoteClockOffset", remote.wall_offset)
      .Set("counters", ReceiverCounters(env, stats))
      .SetIf(assembly.frames > 0, "lastFrameTimestamp", assembly.last_timestamp)
      .SetIf(assembly.frames + assembly.frames_dropped > 0, "assembly",
             Fields(env)
                 .Set("framesDropped", assembly.frames_dropped)
                 .Set("framesAssembledFromMultiplePackets", assembly.frames_of_many_packets)
                 .Set("totalAssemblyTime", SecondsOf(assembly.total_time))
                 .Set("jitterBufferDelay", SecondsOf(assembly.total_delay))
                 .Set("jitterBufferEmittedCount", assembly.frames))
      .Set("video",
           PictureFields(env, stats.picture, stats.frames_received > 0)
               .SetIf(stats.picture.bit_depth != 0, "frameBitDepth", stats.picture.bit_depth)
               .Set("framesReceived", stats.frames_received)
               .Set("firCount", stats.fir_count)
               .Set("pliCount", stats.pli_count))
      .SetIf(remote.time != 0, "remote",
             Fields(env)
                 .Set("timestamp", Timestamp(remote.time))
                 .Set("remoteTimestamp", MillisecondsOf(remote.wall_time))
                 .Set("packetsSent", remote.packets_sent)
                 .Set("bytesSent", remote.bytes_sent)
                 .Set("reportsSent", remote.reports_sent))
      .object();
}

// No exception may pass through the core.
template <typename Add>
void AddTo(void *context, Add add) {
  auto &snapshot = *static_cast<Snapshot *>(context);
  try {
    if (!snapshot.incomplete) add(snapshot);
  } catch (const std::bad_alloc &) {
    snapshot.incomplete = true;
  }
}

template <typename Handle>
Id IdOf(void *user) {
  return static_cast<Part<Handle> *>(user)->id;
}

weir_stats_visitor VisitorFor(Snapshot &snapshot) {
  weir_stats_visitor visitor{};
  visitor.context = &snapshot;
  visitor.transport = [](void *context, void *user, const weir_transport_stats *stats) {
    AddTo(context, [&](Snapshot &to) {
      to.transports.push_back({IdOf<weir_transport>(user), *stats, {}, {}, {}});
    });
  };
  visitor.candidate = [](void *context, const weir_candidate *candidate, bool remote) {
    AddTo(context, [&](Snapshot &to) {
      TransportStats &transport = to.transports.back();
      (remote ? transport.remotes : transport.locals).emplace_back(*candidate);
    });
  };
  visitor.pair = [](void *context, const weir_pair_stats *stats) {
    AddTo(context, [&](Snapshot &to) { to.transports.back().pairs.push_back(*stats); });
  };
  visitor.sender = [](void *context, void *user, const weir_sender_stats *stats) {
    AddTo(context, [&](Snapshot &to) { to.senders.emplace_back(IdOf<weir_sender>(user), *stats); });
  };
  visitor.receiver = [](void *context, void *user, const weir_receiver_stats *stats) {
    AddTo(context,
          [&](Snapshot &to) { to.receivers.emplace_back(IdOf<weir_receiver>(user), *stats); });
  };
  return visitor;
}

void WriteStats(const Snapshot &snapshot, Fields event) {
  Napi::Env env = event.env();
  event.Set(
      "stats",
      Fields(env)
          .Set("timestamp", Timestamp(snapshot.time))
          .SetEach("transports", snapshot.transports,
                   [env](const auto &transport) { return ToTransport(env, transport); })
          .SetEach("senders", snapshot.senders,
                   [env](const auto &sender) { return ToSender(env, sender.first, sender.second); })
          .SetEach("receivers", snapshot.receivers, [env](const auto &receiver) {
            return ToReceiver(env, receiver.first, receiver.second);
          }));
}

}  // namespace

EventWriter NoStats() {
  return [](Fields event) { WriteStats({}, event); };
}

EventWriter CollectStats(weir_connection *connection) {
  Snapshot taken;
  weir_stats_visitor visitor = VisitorFor(taken);
  weir_connection_stats(connection, &visitor);
  if (taken.incomplete) throw OutOfMemory();
  return [snapshot = std::move(taken)](Fields event) { WriteStats(snapshot, event); };
}

}  // namespace weir
