#include "callbacks.h"

#include "connection_state.h"
#include "core_track.h"
#include "names.h"
#include "settings.h"

namespace weir {
namespace {

ConnectionState &ConnectionOf(void *user) {
  return *static_cast<ConnectionState *>(user);
}

// Calls `post(mailbox, id)` for the part that is a callback's `user`. See ConnectionState::Report.
template <typename Handle, typename Post>
void Report(void *user, Post post) {
  Part<Handle> part = *static_cast<Part<Handle> *>(user);
  part.connection->Report([&](Mailbox &mailbox) { post(mailbox, part.id); });
}

EventWriter WithError(const char *error, int cause = -1) {
  return [text = String(error ? error : ""), cause](Fields event) {
    event.SetIf(!text.empty(), "error", text).SetIf(cause >= 0, "causeCode", cause);
  };
}

void *OnDataChannel(void *user, weir_channel *channel, const weir_channel_settings *how) {
  ConnectionState &connection = ConnectionOf(user);
  Part<weir_channel> *part = nullptr;
  connection.Report([&](Mailbox &mailbox) {
    Id id = NewId();
    part = &(connection.channels[id] = {&connection, id, channel});
    mailbox.PostCharged(connection, WEIR_CHANNEL_COST + how->label.size + how->protocol.size,
                        "datachannel", [id, settings = ChannelSettings(*how)](Fields event) {
                          event.Set("channel", id).Set("settings", settings.ToFields(event.env()));
                        });
  });
  return part;
}

void AddConnectionCallbacks(weir_callbacks &callbacks) {
  callbacks.on_warning = [](void *user, const char *code, const char *message) {
    ConnectionOf(user).Warn(code, message);
  };
  callbacks.on_sender_bandwidth_estimation = [](void *user, const weir_estimate *estimate) {
    ConnectionState &connection = ConnectionOf(user);
    if (!connection.reports_estimates) return;
    auto write = [values = *estimate](Fields event) {
      event.Set("txBytes", values.tx_bytes)
          .Set("rxBytes", values.rx_bytes)
          .Set("txPackets", values.tx_packets)
          .Set("rxPackets", values.rx_packets)
          .Set("durationMs", MillisecondsOf(values.duration))
          .Set("targetBitrate", static_cast<uint64_t>(values.target_bitrate));
    };
    connection.Report([&](Mailbox &mailbox) {
      mailbox.PostLatest(connection.id, "senderbandwidthestimation", write);
    });
  };
  callbacks.on_sctp_connected = [](void *user, unsigned max_channels) {
    ConnectionState &connection = ConnectionOf(user);
    connection.Report([&](Mailbox &mailbox) {
      mailbox.PostState(connection.id, "sctpconnected",
                        [max_channels](Fields event) { event.Set("maxChannels", max_channels); });
    });
  };
  callbacks.on_sctp_closed = [](void *user, const char *error, int cause) {
    ConnectionState &connection = ConnectionOf(user);
    connection.channels.clear();
    connection.Report([&](Mailbox &mailbox) {
      mailbox.Post(connection.id, "sctpclosed", WithError(error, cause));
    });
  };
  callbacks.on_flushed = [](void *user, uint32_t ticket, weir_flush_result result) {
    ConnectionOf(user).ReportFlushed(ticket, result);
  };
  callbacks.on_data_channel = OnDataChannel;
}

void OnCandidate(void *user, const char *ufrag, const weir_candidate *candidate) {
  Report<weir_transport>(user, [&](Mailbox &mailbox, Id id) {
    std::optional<Candidate> copy;
    if (candidate) copy.emplace(*candidate);
    mailbox.Post(id, candidate ? "candidate" : "gatheringcomplete",
                 [name = String(ufrag), copy](Fields event) {
                   event.Set("usernameFragment", name);
                   if (copy) event.Set("candidate", copy->ToFields(event.env(), false));
                 });
  });
}

void OnCandidateError(void *user, const char *ufrag, const weir_server_error *error) {
  Report<weir_transport>(user, [&](Mailbox &mailbox, Id id) {
    mailbox.Post(id, "candidateerror",
                 [name = String(ufrag), url = String(error->url), local = error->local,
                  code = error->code, text = String(error->text)](Fields event) {
                   event.Set("usernameFragment", name)
                       .Set("url", url)
                       .SetAddress("address", "port", local)
                       .Set("errorCode", code)
                       .Set("errorText", text);
                 });
  });
}

void OnDtlsState(void *user, const weir_dtls_status *status) {
  Report<weir_transport>(user, [&](Mailbox &mailbox, Id id) {
    weir_bytes der = status->remote_certificate;
    mailbox.Post(id, "dtlsstate",
                 [values = *status, certificate = Vector<uint8_t>(der.data, der.data + der.size),
                  reason = String(status->reason ? status->reason : "")](Fields event) {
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
  });
}

void AddTransportCallbacks(weir_callbacks &callbacks) {
  callbacks.on_ice_candidate = OnCandidate;
  callbacks.on_ice_candidate_error = OnCandidateError;
  callbacks.on_dtls_state = OnDtlsState;
  callbacks.on_ice_state = [](void *user, weir_ice_state state) {
    Report<weir_transport>(user, [&](Mailbox &mailbox, Id id) {
      mailbox.PostState(id, "icestate",
                        [state](Fields event) { event.Set("state", kIceStates[state]); });
    });
  };
  callbacks.on_selected_pair = [](void *user, const weir_candidate *local,
                                  const weir_candidate *remote, bool controlling) {
    Report<weir_transport>(user, [&](Mailbox &mailbox, Id id) {
      mailbox.PostLatest(
          id, "selectedpair",
          [ours = Candidate(*local), theirs = Candidate(*remote), controlling](Fields event) {
            event.Set("local", ours.ToFields(event.env(), false))
                .Set("remote", theirs.ToFields(event.env(), true))
                .Set("controlling", controlling);
          });
    });
  };
}

void AddRtpCallbacks(weir_callbacks &callbacks) {
  callbacks.on_picture_loss = [](void *user) {
    Report<weir_sender>(user,
                        [&](Mailbox &mailbox, Id id) { mailbox.PostLatest(id, "pictureloss"); });
  };
  callbacks.on_bandwidth_estimation = [](void *user, double bitrate) {
    Report<weir_sender>(user, [&](Mailbox &mailbox, Id id) {
      mailbox.PostLatest(id, "bandwidthestimation",
                         [bitrate](Fields event) { event.Set("bitrate", bitrate); });
    });
  };
  callbacks.on_receiving = [](void *user, bool receiving) {
    Report<weir_receiver>(user, [&](Mailbox &mailbox, Id id) {
      mailbox.PostState(id, "receiving",
                        [receiving](Fields event) { event.Set("receiving", receiving); });
    });
  };
}

void AddChannelCallbacks(weir_callbacks &callbacks) {
  callbacks.on_open = [](void *user) {
    Report<weir_channel>(user, [&](Mailbox &mailbox, Id id) { mailbox.Post(id, "channelopen"); });
  };
  callbacks.on_message = [](void *user, weir_frame *message) {
    const auto &channel = *static_cast<Part<weir_channel> *>(user);
    channel.connection->Report(
        [&](Mailbox &mailbox) { mailbox.PostMessage(*channel.connection, channel.id, message); });
  };
  callbacks.on_sent = [](void *user, size_t bytes) {
    Report<weir_channel>(user, [&](Mailbox &mailbox, Id id) { mailbox.PostSent(id, bytes); });
  };
  callbacks.on_discarded = [](void *user) {
    const auto &channel = *static_cast<Part<weir_channel> *>(user);
    channel.connection->Report([&](Mailbox & /*mailbox*/) {
      channel.connection->channels_that_discarded.push_back(channel.id);
    });
  };
  callbacks.on_closing = [](void *user) {
    Report<weir_channel>(user,
                         [&](Mailbox &mailbox, Id id) { mailbox.Post(id, "channelclosing"); });
  };
  callbacks.on_close = [](void *user, const char *error) {
    Part<weir_channel> channel = *static_cast<Part<weir_channel> *>(user);
    channel.connection->channels.erase(channel.id);
    channel.connection->Report(
        [&](Mailbox &mailbox) { mailbox.Post(channel.id, "channelclose", WithError(error)); });
  };
}

}  // namespace

weir_callbacks MakeCallbacks() {
  weir_callbacks callbacks{};
  AddConnectionCallbacks(callbacks);
  AddTransportCallbacks(callbacks);
  AddRtpCallbacks(callbacks);
  CoreTrack::AddCallbacks(callbacks);
  AddChannelCallbacks(callbacks);
  return callbacks;
}

}  // namespace weir
