#include "connection.h"

#include <cerrno>
#include <cmath>

#include "certificate.h"
#include "settings.h"
#include "stats.h"
#include "track.h"

namespace weir {
namespace {

constexpr auto kTransports = &ConnectionState::transports;
constexpr auto kSenders = &ConnectionState::senders;
constexpr auto kReceivers = &ConnectionState::receivers;
constexpr auto kChannels = &ConnectionState::channels;

FramePtr CopyMessage(Napi::Value value) {
  Napi::Env env = value.Env();
  bool text = value.IsString();
  weir_bytes bytes{};
  if (text) {
    napi_get_value_string_utf8(env, value, nullptr, 0, &bytes.size);
  } else {
    bytes = Argument(value, "message").Bytes();
  }
  if (bytes.size > WEIR_MAX_MESSAGE_BYTES)
    throw Napi::TypeError::New(env, "the message is too large");
  FramePtr message(weir_frame_create(bytes.size + (text ? 1 : 0)));  // N-API ends text with a zero
  if (!message) throw OutOfMemory();
  message->text = text;
  if (text) {
    napi_get_value_string_utf8(env, value, reinterpret_cast<char *>(message->data), message->size,
                               &message->size);
  } else {
    std::copy_n(bytes.data, bytes.size, message->data);
  }
  return message;
}

uint16_t ReadPort(const Argument &port) {
  return port.IsPresent() ? port.Integer<uint16_t>() : 0;
}

Napi::Object ToSource(Napi::Env env, const weir_source &source) {
  constexpr int kSilence = 127;
  double level = source.audio_level == kSilence ? 0 : std::pow(10, -source.audio_level / 20.0);
  return Fields(env)
      .Set("contributing", source.contributing)
      .Set("source", source.id)
      .Set("timestamp", source.time)
      .Set("rtpTimestamp", source.rtp_timestamp)
      .SetIf(source.audio_level >= 0, "audioLevel", level)
      .object();
}

}  // namespace

Napi::Function Connection::Define(Napi::Env env) {
  return DefineClass(env, "Connection",
                     {InstanceMethod<&Connection::AddTransport>("addTransport"),
                      InstanceMethod<&Connection::RemoveTransport>("removeTransport"),
                      InstanceMethod<&Connection::StartIce>("startIce"),
                      InstanceMethod<&Connection::AbandonIce>("abandonIce"),
                      InstanceMethod<&Connection::AddIceServer>("addIceServer"),
                      InstanceMethod<&Connection::EndIceServers>("endIceServers"),
                      InstanceMethod<&Connection::SetRemoteIce>("setRemoteIce"),
                      InstanceMethod<&Connection::AddRemoteCandidate>("addRemoteCandidate"),
                      InstanceMethod<&Connection::EndRemoteCandidates>("endRemoteCandidates"),
                      InstanceMethod<&Connection::StartDtls>("startDtls"),
                      InstanceMethod<&Connection::AddSender>("addSender"),
                      InstanceMethod<&Connection::ConfigureSender>("configureSender"),
                      InstanceMethod<&Connection::SetSenderTrack>("setSenderTrack"),
                      InstanceMethod<&Connection::SendDtmf>("sendDtmf"),
                      InstanceMethod<&Connection::RemoveSender>("removeSender"),
                      InstanceMethod<&Connection::AddReceiver>("addReceiver"),
                      InstanceMethod<&Connection::ConfigureReceiver>("configureReceiver"),
                      InstanceMethod<&Connection::GetSources>("getSources"),
                      InstanceMethod<&Connection::RemoveReceiver>("removeReceiver"),
                      InstanceMethod<&Connection::StartSctp>("startSctp"),
                      InstanceMethod<&Connection::StopSctp>("stopSctp"),
                      InstanceMethod<&Connection::OpenChannel>("openChannel"),
                      InstanceMethod<&Connection::Send>("send"),
                      InstanceMethod<&Connection::CloseChannel>("closeChannel"),
                      InstanceMethod<&Connection::Flush>("flush"),
                      InstanceMethod<&Connection::ReportEstimates>("reportEstimates"),
                      InstanceMethod<&Connection::RequestStats>("requestStats"),
                      InstanceMethod<&Connection::Close>("close")});
}

template <typename Work>
void Connection::PostInOrder(Work work) {
  outbound_.reset();
  Post(thread(), std::move(work));
}

Connection::Connection(const Info &info) : ObjectWrap(info) {
  CertificatePtr certificate = ReadCertificate(info[0]);
  SharedPorts ports{ReadPort({info[1], "udpPort"}), ReadPort({info[2], "tcpPort"})};
  io_loop *joined = JoinThread(info.Env(), ports);
  try {
    state_ = MakeShared<ConnectionState>(info.Env(), joined);
    auto self = info.This().As<Napi::Object>();
    self.Set("id", state_->id);
    self.TypeTag(&kTag);
    PostInOrder([state = state_, certificate = std::move(certificate)] {
      state->Create(certificate.get());
    });
  } catch (...) {
    LeaveThread(joined);
    throw;
  }
  state_->mailbox->Hold(info.Env());
}

void Connection::Release() {
  if (std::exchange(closed_, true)) return;
  LeaveThread(thread());
  outbound_.reset();
  state_->Close();
}

template <typename Work>
void Connection::WithConnection(Work work) {
  if (closed_) return;  // so that closing its parts afterwards needs no memory
  PostInOrder([state = state_, work = std::move(work)]() mutable {
    if (state->handle) state->Report([&](Mailbox & /*mailbox*/) { work(*state); });
  });
}

template <typename Handle, typename Work>
void Connection::WithPart(Member<Handle> parts, const Info &info, Work work) {
  Id id = Argument(info[0], "id").AsId();
  WithConnection([parts, id, work = std::move(work)](ConnectionState &state) mutable {
    if (Handle *handle = Find(state.*parts, id)) work(handle);
  });
}

template <typename Handle, typename Create>
Napi::Value Connection::AddPart(Member<Handle> parts, Napi::Env env, Create create) {
  Id id = NewId();
  WithConnection([parts, id, create = std::move(create)](ConnectionState &state) {
    Part<Handle> &part = (state.*parts)[id] = {&state, id, nullptr};
    errno = 0;
    part.handle = create(state.handle, &part);
    if (part.handle) return;
    (state.*parts).erase(id);
    if constexpr (std::is_same_v<Handle, weir_channel>) {
      state.mailbox->Post(id, "channelclose", [no_memory = errno == ENOMEM](Fields event) {
        event.Set("error",
                  no_memory ? "out of memory" : "the channel's id is in use, or SCTP has closed");
      });
    } else {
      state.Warn("out-of-memory", "a part of the connection could not be created");
    }
  });
  return Napi::Number::From(env, id);
}

template <typename Handle>
void Connection::RemovePart(Member<Handle> parts, const Info &info, void (*destroy)(Handle *)) {
  WithConnection([parts, destroy, id = Argument(info[0], "id").AsId()](ConnectionState &state) {
    destroy(Find(state.*parts, id));
    (state.*parts).erase(id);
  });
}

template <typename Handle>
void Connection::Configure(Member<Handle> parts, const Info &info,
                           void (*configure)(Handle *, weir_transport *,
                                             const weir_rtp_settings *)) {
  Argument from(info[1], "settings");
  WithPart(parts, info,
           [configure, state = state_.get(), transport_id = from["transport"].AsId(),
            settings = ReadRtpSettings(from)](Handle *handle) {
             weir_transport *transport = Find(state->transports, transport_id);
             if (transport) configure(handle, transport, &settings);
           });
}

Napi::Value Connection::AddTransport(const Info &info) {
  return AddPart(kTransports, info.Env(), weir_transport_create);
}

void Connection::RemoveTransport(const Info &info) {
  RemovePart(kTransports, info, weir_transport_destroy);
}

void Connection::StartIce(const Info &info) {
  IceSettings given({info[1], "settings"});
  ClaimPorts(thread(), {given.View().udp_port, given.View().tcp_port});
  WithPart(kTransports, info, [settings = std::move(given)](weir_transport *transport) {
    weir_ice_settings view = settings.View();
    weir_transport_start_ice(transport, &view);
  });
}

void Connection::AbandonIce(const Info &info) {
  WithPart(kTransports, info, weir_transport_abandon_ice);
}

void Connection::AddIceServer(const Info &info) {
  WithPart(kTransports, info, [server = IceServer({info[1], "server"})](weir_transport *transport) {
    weir_ice_server view = server.View();
    weir_transport_add_server(transport, &view);
  });
}

void Connection::EndIceServers(const Info &info) {
  WithPart(kTransports, info, weir_transport_end_servers);
}

void Connection::SetRemoteIce(const Info &info) {
  Argument from(info[1], "settings");
  WithPart(kTransports, info,
           [remote = ReadCredentials(from),
            controlling = from["controlling"].Boolean()](weir_transport *transport) {
             weir_transport_set_remote_ice(transport, &remote, controlling);
           });
}

void Connection::AddRemoteCandidate(const Info &info) {
  WithPart(kTransports, info,
           [candidate = ReadCandidate({info[1], "candidate"})](weir_transport *transport) {
             weir_transport_add_candidate(transport, &candidate);
           });
}

void Connection::EndRemoteCandidates(const Info &info) {
  WithPart(kTransports, info, weir_transport_end_candidates);
}

void Connection::StartDtls(const Info &info) {
  WithPart(kTransports, info,
           [settings = ReadDtlsSettings({info[1], "settings"})](weir_transport *transport) {
             weir_transport_start_dtls(transport, &settings);
           });
}

Napi::Value Connection::AddSender(const Info &info) {
  return AddPart(kSenders, info.Env(),
                 [ssrc = Argument(info[0], "ssrc").Integer<uint32_t>(),
                  rtx_ssrc = Argument(info[1], "rtxSsrc").Integer<uint32_t>()](
                     weir_connection *connection, void *user) {
                   return weir_sender_create(connection, ssrc, rtx_ssrc, user);
                 });
}

void Connection::ConfigureSender(const Info &info) {
  Configure(kSenders, info, weir_sender_configure);
}

void Connection::SetSenderTrack(const Info &info) {
  Argument from(info[1], "track");
  Track *track = from.IsPresent() ? &from.Unwrap<Track>() : nullptr;
  if (track && track->closed()) track = nullptr;
  if (!track || track->state()->thread() == thread()) {
    WithPart(kSenders, info, [own = track ? track->state() : nullptr](weir_sender *sender) {
      weir_sender_set_track(sender, own ? own->handle() : nullptr);
    });
    return;
  }
  WithPart(kSenders, info,
           [state = state_, mirror = track->state()->MirrorOn(thread())](weir_sender *sender) {
             weir_track *proxy = mirror ? io_mirror_track(mirror) : nullptr;
             weir_sender_set_track(sender, proxy);
             if (!proxy) state->Warn("out-of-memory", "a track could not be given to its sender");
           });
}

void Connection::SendDtmf(const Info &info) {
  WithPart(kSenders, info,
           [event = Argument(info[1], "event").Integer<uint8_t>(0, 15),
            duration_ms = Argument(info[2], "durationMs").Integer<uint16_t>(1)](
               weir_sender *sender) { weir_sender_send_dtmf(sender, event, duration_ms); });
}

void Connection::RemoveSender(const Info &info) {
  RemovePart(kSenders, info, weir_sender_destroy);
}

Napi::Value Connection::AddReceiver(const Info &info) {
  std::shared_ptr<TrackState> track = Argument(info[0], "track").Unwrap<Track>().state();
  if (track->thread() != thread()) {
    throw Napi::TypeError::New(info.Env(), "track must have been made for this connection");
  }
  return AddPart(kReceivers, info.Env(), [track](weir_connection *connection, void *user) {
    return weir_receiver_create(connection, track->handle(), user);
  });
}

void Connection::ConfigureReceiver(const Info &info) {
  Configure(kReceivers, info, weir_receiver_configure);
}

Napi::Value Connection::GetSources(const Info &info) {
  auto sources = Call(thread(), [state = state_, id = Argument(info[0], "id").AsId()] {
    Vector<weir_source> found(WEIR_MAX_SOURCES);
    const weir_receiver *receiver = Find(state->receivers, id);
    found.resize(receiver ? weir_receiver_sources(receiver, found.data()) : 0);
    return found;
  });
  Napi::Env env = info.Env();
  return ToArray(env, sources, [env](const weir_source &source) { return ToSource(env, source); });
}

void Connection::RemoveReceiver(const Info &info) {
  RemovePart(kReceivers, info, weir_receiver_destroy);
}

void Connection::StartSctp(const Info &info) {
  Argument from(info[0], "settings");
  WithConnection(
      [id = from["transport"].AsId(), settings = SctpSettings(from)](ConnectionState &state) {
        weir_transport *transport = Find(state.transports, id);
        weir_sctp_settings view = settings.View();
        if (transport) weir_connection_start_sctp(state.handle, transport, &view);
      });
}

Napi::Value Connection::StopSctp(const Info &info) {
  outbound_.reset();
  Vector<Id> ids = Call(thread(), [state = state_] {
    if (state->handle) weir_connection_stop_sctp(state->handle);
    state->channels.clear();
    return std::exchange(state->channels_that_discarded, {});
  });
  auto list = Napi::Array::New(info.Env(), ids.size());
  for (uint32_t i = 0; i < ids.size(); i++) list[i] = Napi::Number::From(info.Env(), ids[i]);
  return list;
}

Napi::Value Connection::OpenChannel(const Info &info) {
  return AddPart(kChannels, info.Env(),
                 [settings = ChannelSettings(Argument(info[0], "settings"))](
                     weir_connection *connection, void *user) {
                   weir_channel_settings view = settings.View();
                   return weir_channel_open(connection, &view, user);
                 });
}

void Connection::Send(const Info &info) {
  Id id = Argument(info[0], "id").AsId();
  FramePtr message = CopyMessage(info[1]);
  if (outbound_) {
    std::lock_guard lock(outbound_->mutex);
    if (!outbound_->taken) {
      outbound_->messages.emplace_back(id, std::move(message));
      return;
    }
  }
  auto outbound = MakeShared<Outbound>();
  outbound->messages.emplace_back(id, std::move(message));
  // Not WithConnection: one that has failed must take its messages too, or they would pile up.
  PostInOrder([state = state_, outbound] {
    std::unique_lock lock(outbound->mutex);
    outbound->taken = true;
    auto messages = std::move(outbound->messages);
    lock.unlock();
    for (auto &[channel_id, next] : messages) {
      if (weir_channel *channel = Find(state->channels, channel_id))
        weir_channel_send(channel, next.release());
    }
  });
  outbound_ = std::move(outbound);
}

void Connection::CloseChannel(const Info &info) {
  WithPart(kChannels, info, weir_channel_close);
}

void Connection::Flush(const Info &info) {
  // Not WithConnection: one that has failed must answer too.
  PostInOrder([state = state_, ticket = Argument(info[0], "ticket").Integer<uint32_t>(),
               answer = Mailbox::Slots(1)]() mutable { state->Flush(ticket, answer); });
}

void Connection::RequestStats(const Info &info) {
  PostInOrder([state = state_, answer = Mailbox::Slots(1)]() mutable {
    EventWriter stats = NoStats();
    if (state->handle)
      state->Report([&](Mailbox & /*mailbox*/) { stats = CollectStats(state->handle); });
    state->mailbox->PostInSlot(answer, *state, "stats", std::move(stats));
    state->mailbox->PostRelease();
  });
  state_->mailbox->Hold(info.Env());
}

}  // namespace weir
