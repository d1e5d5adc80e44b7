// The weir-rtc core: WebRTC with no sockets, clock or threads of its own.
//
// The calling contract
// - A core and everything made from it belong to one thread. Frames, queues, ingests, certificates
//   and weir_usage_get stand apart from any core and may be used on other threads.
// - The host tells the time with weir_core_advance, hands in packets with weir_port_receive, and
//   calls weir_core_advance again by weir_core_deadline, which any call may move.
// - Pointers passed in or out are borrowed for the call. A frame lives while it has references.
// - A callback gets the `user` of the object that it is about. It must not call into the core.
// - A function that returns a pointer returns NULL when memory runs out. What fails later is
//   reported through on_warning and the state callbacks.
#ifndef WEIR_H
#define WEIR_H

#include "weir_frames.h"
#include "weir_host.h"
#include "weir_settings.h"
#include "weir_stats.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct weir_core weir_core;
typedef struct weir_timer weir_timer;
typedef struct weir_certificate weir_certificate;
typedef struct weir_connection weir_connection;
typedef struct weir_transport weir_transport;
typedef struct weir_track weir_track;
typedef struct weir_subscription weir_subscription;
typedef struct weir_sender weir_sender;
typedef struct weir_receiver weir_receiver;
typedef struct weir_channel weir_channel;

// Every callback must be set.
typedef struct weir_callbacks {
  // Connection
  void (*on_warning)(void *user, const char *code, const char *message);
  void (*on_sender_bandwidth_estimation)(void *user, const weir_estimate *estimate);
  void (*on_sctp_connected)(void *user, unsigned max_channels);
  // The channels have gone too. `error` is NULL after an orderly shutdown; `cause` may be -1.
  void (*on_sctp_closed)(void *user, const char *error, int cause);
  void (*on_flushed)(void *user, uint32_t ticket, weir_flush_result result);
  // Returns the `user` for a channel that the peer opened, or NULL to close it.
  void *(*on_data_channel)(void *user, weir_channel *channel, const weir_channel_settings *how);

  // Transport. A NULL candidate ends gathering.
  void (*on_ice_candidate)(void *user, const char *ufrag, const weir_candidate *candidate);
  void (*on_ice_candidate_error)(void *user, const char *ufrag, const weir_server_error *error);
  void (*on_ice_state)(void *user, weir_ice_state state);
  void (*on_selected_pair)(void *user, const weir_candidate *local, const weir_candidate *remote,
                           bool controlling);
  void (*on_dtls_state)(void *user, const weir_dtls_status *status);

  // Sender
  void (*on_picture_loss)(void *user);
  void (*on_bandwidth_estimation)(void *user, double bitrate);

  // Receiver
  void (*on_receiving)(void *user, bool receiving);

  // Track, when neither a receiver nor a mirror feeds it
  void (*on_keyframe_request)(void *user);
  void (*on_target_bitrate)(void *user, const weir_bitrates *bitrates);
  void (*on_demand)(void *user, const weir_demand *demand);

  // Subscription
  weir_delivery (*on_frame)(void *user, weir_frame *frame, weir_time now);

  // Channel. on_close frees it.
  void (*on_open)(void *user);
  void (*on_message)(void *user, weir_frame *message);
  void (*on_sent)(void *user, size_t bytes);
  // It goes with its association, and reliable messages of its own may not have arrived.
  void (*on_discarded)(void *user);
  void (*on_closing)(void *user);
  void (*on_close)(void *user, const char *error);
} weir_callbacks;

// `wall_offset` turns the core's time into microseconds since 1970.
weir_core *weir_core_create(const weir_callbacks *callbacks, const weir_host *host, weir_time now,
                            weir_time wall_offset);
// After its connections and tracks.
void weir_core_destroy(weir_core *core);
// Sets the time, which is positive and never goes back, and does what is due.
void weir_core_advance(weir_core *core, weir_time now);
weir_time weir_core_deadline(const weir_core *core);
weir_time weir_core_now(const weir_core *core);

// For the host's own deadlines, which weir_core_deadline then includes.
weir_timer *weir_timer_create(weir_core *core, void (*fire)(void *user), void *user);
void weir_timer_destroy(weir_timer *self);
// Leaves it alone if it would fire sooner anyway.
void weir_timer_start_within(weir_timer *self, weir_time delay);

// Our own live allocations in the whole process, without pooled spares.
weir_usage weir_usage_get(void);

// ECDSA P-256 if `rsa_bits` is 0.
weir_certificate *weir_certificate_create(int64_t lifetime_ms, unsigned rsa_bits);
weir_certificate *weir_certificate_ref(weir_certificate *certificate);
void weir_certificate_unref(weir_certificate *certificate);
weir_bytes weir_certificate_der(const weir_certificate *certificate);
weir_bytes weir_certificate_sha256(const weir_certificate *certificate);

weir_connection *weir_connection_create(weir_core *core, weir_certificate *certificate, void *user);
// Says goodbye to the peer, and destroys its transports, senders, receivers and channels.
void weir_connection_destroy(weir_connection *connection);
void weir_connection_stats(weir_connection *connection, const weir_stats_visitor *visitor);

weir_transport *weir_transport_create(weir_connection *connection, void *user);
void weir_transport_destroy(weir_transport *transport);
// Starts an ICE session. After the first it is a restart, and the functions below it act on the
// newest session while the one before carries the traffic.
void weir_transport_start_ice(weir_transport *transport, const weir_ice_settings *settings);
void weir_transport_abandon_ice(weir_transport *transport);
void weir_transport_add_server(weir_transport *transport, const weir_ice_server *server);
void weir_transport_end_servers(weir_transport *transport);
void weir_transport_set_remote_ice(weir_transport *transport, const weir_ice_credentials *remote,
                                   bool controlling);
void weir_transport_add_candidate(weir_transport *transport, const weir_candidate *candidate);
void weir_transport_end_candidates(weir_transport *transport);
void weir_transport_start_dtls(weir_transport *transport, const weir_dtls_settings *settings);

weir_track *weir_track_create(weir_core *core, bool video, void *user);
// Its senders, receiver and subscriptions live on without it.
void weir_track_destroy(weir_track *track);
// For a new track whose source can make any of `codecs` (bit 1 << codec). Each sender takes the one
// that its peer prefers, and each subscription the lowest. on_demand tells which to write.
void weir_track_encode_on_demand(weir_track *track, unsigned codecs);
// Keeps the frames since the last keyframe, while they fit in `max_bytes`, and starts each new
// sender and subscription on them.
void weir_track_cache_frames(weir_track *track, size_t max_bytes);
void weir_track_write_frame(weir_track *track, weir_frame *frame);
void weir_track_request_keyframe(weir_track *track);
// While a received track has no subscription and no live sender, its payloads are dropped.
weir_subscription *weir_track_subscribe(weir_track *track, void *user);
// For a jitter buffer: gets received audio packet by packet as it arrives, in any order and with
// its sequence number. A packet with no audio, such as a telephone event, comes as an empty frame.
// Frames that are written here have no number, and a track that is encoded on demand is not to be
// tapped.
weir_subscription *weir_track_tap(weir_track *track, void *user);
void weir_subscription_destroy(weir_subscription *subscription);

weir_sender *weir_sender_create(weir_connection *connection, uint32_t ssrc, uint32_t rtx_ssrc,
                                void *user);
void weir_sender_destroy(weir_sender *sender);
void weir_sender_configure(weir_sender *sender, weir_transport *transport,
                           const weir_rtp_settings *settings);
void weir_sender_set_track(weir_sender *sender, weir_track *track);
void weir_sender_send_dtmf(weir_sender *sender, uint8_t event, unsigned duration_ms);

weir_receiver *weir_receiver_create(weir_connection *connection, weir_track *track, void *user);
void weir_receiver_destroy(weir_receiver *receiver);
void weir_receiver_configure(weir_receiver *receiver, weir_transport *transport,
                             const weir_rtp_settings *settings);
// Returns how many it wrote, newest first.
size_t weir_receiver_sources(const weir_receiver *receiver, weir_source out[WEIR_MAX_SOURCES]);

// Writes a new INIT chunk, for an `a=sctp-init` line, and returns its size. Both stand apart from
// any core.
size_t weir_sctp_init_create(uint8_t out[WEIR_MAX_SCTP_INIT_BYTES]);
bool weir_sctp_init_is_valid(weir_bytes bytes);
void weir_connection_start_sctp(weir_connection *connection, weir_transport *transport,
                                const weir_sctp_settings *settings);
// Calls on_flushed when the peer has acknowledged every reliable message sent so far.
void weir_connection_flush(weir_connection *connection, uint32_t ticket);
// Frees the channels, without on_close. It warns if reliable messages are discarded.
void weir_connection_stop_sctp(weir_connection *connection);
// Of WEIR_RECEIVE_CREDIT, a message from the peer uses up its weir_frame_cost, and a channel
// WEIR_CHANNEL_COST plus the bytes of its label and protocol. At zero the receive window closes,
// until this gives credit back.
void weir_connection_return_credit(weir_connection *connection, size_t credit);
// Also NULL without an association, or if the stream is in use.
weir_channel *weir_channel_open(weir_connection *connection, const weir_channel_settings *settings,
                                void *user);
// Takes over the caller's reference, which must be the only one. The caller bounds the queue.
void weir_channel_send(weir_channel *channel, weir_frame *message);
void weir_channel_close(weir_channel *channel);

#ifdef __cplusplus
}
#endif
#endif
