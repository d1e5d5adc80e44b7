#include "callbacks.h"

#include "names.h"
#include "settings.h"
#include "state.h"

namespace weir {
namespace {

ConnectionState &ConnectionOf(void *user) {
  return *static_cast<ConnectionState *>(user);
}

// Where the events of a connection's part go.
struct Target {
  Mailbox &mailbox;
  Id id;
};

template <typename Handle>
Target TargetOf(void *user) {
  const auto &part = *static_cast<Part<Handle> *>(user);
  return {*part.connection->mailbox, part.id};
}

Mailbox::Filler WithError(const char *error, int cause = -1) {
  return [text = std::string(error ? error : ""), cause](Fields event) {
    event.SetIf(!text.empty(), "error", text).SetIf(cause >= 0, "causeCode", cause);
  };
}

void AddConnectionCallbacks(weir_callbacks &callbacks) {
  callbacks.on_warning = [](void *user, const char *code, const char *message) {
    ConnectionOf(user).Warn(code, message);
  };
  callbacks.on_sender_bandwidth_estimation = [](void *user, const weir_estimate *estimate) {
    ConnectionState &connection = ConnectionOf(user);
    if (!connection.reports_estimates) return;
    auto fill = [values = *estimate](Fields event) {
      event.Set("txBytes", values.tx_bytes)
          .Set("rxBytes", values.rx_bytes)
          .Set("txPackets", values.tx_packets)
          .Set("rxPackets", values.rx_packets)
          .Set("durationMs", MillisecondsOf(values.duration))
          .Set("targetBitrate", static_cast<uint64_t>(values.target_bitrate));
    };
    connection.mailbox->PostLatest(connection.id, "senderbandwidthestimation", fill);
  };
  callbacks.on_sctp_connected = [](void *user, unsigned max_channels) {
    ConnectionState &connection = ConnectionOf(user);
    connection.mailbox->PostState(connection.id, "sctpconnected", [max_channels](Fields event) {
      event.Set("maxChannels", max_channels);
    });
  };
  callbacks.on_sctp_closed = [](void *user, const char *error, int cause) {
    ConnectionState &connection = ConnectionOf(user);
    connection.channels.clear();
    connection.mailbox->Post(connection.id, "sctpclosed", WithError(error, cause));
  };
  callbacks.on_flushed = [](void *user, uint32_t ticket, weir_flush_result result) {
    ConnectionOf(user).ReportFlushed(ticket, result);
  };
  callbacks.on_data_channel = [](void *user, weir_channel *channel,
                                 const weir_channel_settings *how) -> void * {
    ConnectionState &connection = ConnectionOf(user);
    Id id = NewId();
    connection.mailbox->PostCharged(
        connection, WEIR_CHANNEL_COST + how->label.size + how->protocol.size, "datachannel",
        [id, settings = ChannelSettings(*how)](Fields event) {
          event.Set("channel", id).Set("settings", settings.ToFields(event.env()));
        });
    return &(connection.channels[id] = {&connection, id, channel});
  };
}

void OnCandidate(void *user, const char *ufrag, const weir_candidate *candidate) {
  auto [mailbox, id] = TargetOf<weir_transport>(user);
  std::optional<Candidate> copy;
  if (candidate) copy.emplace(*candidate);
  mailbox.Post(id, candidate ? "candidate" : "gatheringcomplete",
               [name = std::string(ufrag), copy](Fields event) {
                 event.Set("usernameFragment", name);
                 if (copy) event.Set("candidate", copy->ToFields(event.env(), false));
               });
}

void OnCandidateError(void *user, const char *ufrag, const weir_server_error *error) {
  auto [mailbox, id] = TargetOf<weir_transport>(user);
  mailbox.Post(id, "candidateerror",
               [name = std::string(ufrag), url = std::string(error->url), local = error->local,
                code = error->code, text = std::string(error->text)](Fields event) {
                 event.Set("usernameFragment", name)
                     .Set("url", url)
                     .SetAddress("address", "port", local)
                     .Set("errorCode", code)
                     .Set("errorText", text);
               });
}

void OnDtlsState(void *user, const weir_dtls_status *status) {
  auto [mailbox, id] = TargetOf<weir_transport>(user);
  weir_bytes der = status->remote_certificate;
  mailbox.Post(id, "dtlsstate",
               [values = *status, certificate = std::vector(der.data, der.data + der.size),
                reason = std::string(status->reason ? status->reason : "")](Fields event) {
                 event.Set("state", kDtlsStates[values.state]);
                 if (values.state == WEIR_DTLS_CONNECTED) {
                   event.Set("remoteCertificate",
                             Napi::Buffer<uint8_t>::Copy(event.env(), certificate.data(),
                                                         certificate.size()));
                 } else if (values.state == WEIR_DTLS_FAILED) {
                   event.Set("reason", reason)
                       .Set("fingerprintMismatch", values.fingerprint_mismatch)
                       .SetIf(values.sent_alert >= 0, "sentAlert", values.sent_alert)
                       .SetIf(values.received_alert >= 0, "receivedAlert", values.received_alert);
                 }
               });
}

void AddTransportCallbacks(weir_callbacks &callbacks) {
  callbacks.on_ice_candidate = OnCandidate;
  callbacks.on_ice_candidate_error = OnCandidateError;
  callbacks.on_dtls_state = OnDtlsState;
  callbacks.on_ice_state = [](void *user, weir_ice_state state) {
    auto [mailbox, id] = TargetOf<weir_transport>(user);
    mailbox.PostState(id, "icestate",
                      [state](Fields event) { event.Set("state", kIceStates[state]); });
  };
  callbacks.on_selected_pair = [](void *user, const weir_candidate *local,
                                  const weir_candidate *remote, bool controlling) {
    auto [mailbox, id] = TargetOf<weir_transport>(user);
    mailbox.PostLatest(
        id, "selectedpair",
        [ours = Candidate(*local), theirs = Candidate(*remote), controlling](Fields event) {
          event.Set("local", ours.ToFields(event.env(), false))
              .Set("remote", theirs.ToFields(event.env(), true))
              .Set("controlling", controlling);
        });
  };
}

void AddMediaCallbacks(weir_callbacks &callbacks) {
  callbacks.on_frame = [](void *user, weir_frame *frame, weir_time now) {
    return static_cast<FrameSink *>(user)->OnFrame(frame, now);
  };
  callbacks.on_demand = [](void *user, const weir_demand *demand) {
    static_cast<TrackState *>(user)->on_demand->SetDemand(*demand);
  };
  callbacks.on_picture_loss = [](void *user) {
    auto [mailbox, id] = TargetOf<weir_sender>(user);
    mailbox.PostLatest(id, "pictureloss");
  };
  callbacks.on_bandwidth_estimation = [](void *user, double bitrate) {
    auto [mailbox, id] = TargetOf<weir_sender>(user);
    mailbox.PostLatest(id, "bandwidthestimation",
                       [bitrate](Fields event) { event.Set("bitrate", bitrate); });
  };
  callbacks.on_receiving = [](void *user, bool receiving) {
    auto [mailbox, id] = TargetOf<weir_receiver>(user);
    mailbox.PostState(id, "receiving",
                      [receiving](Fields event) { event.Set("receiving", receiving); });
  };
  callbacks.on_keyframe_request = [](void *user) {
    const auto &track = *static_cast<TrackState *>(user);
    if (track.on_demand) {
      track.on_demand->RequestKeyFrame();
      return;
    }
    track.mailbox->PostLatest(track.id, "keyframerequest");
  };
  callbacks.on_target_bitrate = [](void *user, const weir_bitrates *bitrates) {
    const auto &track = *static_cast<TrackState *>(user);
    if (track.on_demand) {
      track.on_demand->SetBitrates(*bitrates);
      return;
    }
    track.mailbox->PostLatest(track.id, "targetbitrate", [values = *bitrates](Fields event) {
      event.Set("minBitrate", static_cast<uint64_t>(values.min))
          .Set("medianBitrate", static_cast<uint64_t>(values.median))
          .Set("maxBitrate", static_cast<uint64_t>(values.max));
    });
  };
}

void AddChannelCallbacks(weir_callbacks &callbacks) {
  callbacks.on_open = [](void *user) {
    auto [mailbox, id] = TargetOf<weir_channel>(user);
    mailbox.Post(id, "channelopen");
  };
  callbacks.on_message = [](void *user, weir_frame *message) {
    const auto &channel = *static_cast<Part<weir_channel> *>(user);
    channel.connection->mailbox->PostMessage(*channel.connection, channel.id, message);
  };
  callbacks.on_sent = [](void *user, size_t bytes) {
    auto [mailbox, id] = TargetOf<weir_channel>(user);
    mailbox.PostSent(id, bytes);
  };
  callbacks.on_discarded = [](void *user) {
    const auto &channel = *static_cast<Part<weir_channel> *>(user);
    channel.connection->channels_that_discarded.push_back(channel.id);
  };
  callbacks.on_closing = [](void *user) {
    auto [mailbox, id] = TargetOf<weir_channel>(user);
    mailbox.Post(id, "channelclosing");
  };
  callbacks.on_close = [](void *user, const char *error) {
    Part<weir_channel> channel = *static_cast<Part<weir_channel> *>(user);
    channel.connection->channels.erase(channel.id);
    channel.connection->mailbox->Post(channel.id, "channelclose", WithError(error));
  };
}

}  // namespace

weir_callbacks MakeCallbacks() {
  weir_callbacks callbacks{};
  AddConnectionCallbacks(callbacks);
  AddTransportCallbacks(callbacks);
  AddMediaCallbacks(callbacks);
  AddChannelCallbacks(callbacks);
  return callbacks;
}

}  // namespace weir
