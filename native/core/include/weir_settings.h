// What negotiation tells the core, and what the core's callbacks tell back.
#ifndef WEIR_SETTINGS_H
#define WEIR_SETTINGS_H

#include "weir_types.h"

typedef struct weir_ice_credentials {
  char ufrag[WEIR_MAX_ICE_CREDENTIAL_BYTES + 1];
  char password[WEIR_MAX_ICE_CREDENTIAL_BYTES + 1];
} weir_ice_credentials;

typedef struct weir_ice_settings {
  weir_ice_credentials credentials;
  const weir_address *addresses;  // to bind, the preferred one first
  size_t address_count;
  const weir_address *announced;  // each stands in for the bound addresses of its family
  size_t announced_count;
  uint16_t min_port, max_port;  // both 0 for any
  uint16_t udp_port, tcp_port;  // shared by all who name them, or 0
  bool lite;
  bool relay_only;
  weir_time gather_timeout;
} weir_ice_settings;

typedef struct weir_ice_server {
  const char *url;
  weir_protocol protocol;
  weir_address address;
  const char *username, *password;       // NULL for a STUN server
  const char *hostname, *trusted_roots;  // for TLS; the roots are PEM
} weir_ice_server;

typedef struct weir_server_error {
  const char *url;
  weir_address local;
  unsigned code;  // STUN's, or 701 if the server was not reached
  const char *text;
} weir_server_error;

typedef enum weir_candidate_type {
  WEIR_CANDIDATE_HOST,
  WEIR_CANDIDATE_SERVER_REFLEXIVE,
  WEIR_CANDIDATE_PEER_REFLEXIVE,
  WEIR_CANDIDATE_RELAY,
} weir_candidate_type;

typedef struct weir_candidate {
  char foundation[WEIR_MAX_NAME_BYTES + 1];
  weir_candidate_type type;
  weir_protocol protocol;
  uint32_t priority;
  weir_address address;
  weir_address related;
  const char *url;  // of the server that gave it, or NULL
  weir_protocol relay_protocol;
  uint32_t serial;  // set by the core: unique among a transport's candidates and pairs
} weir_candidate;

typedef enum weir_ice_state {
  WEIR_ICE_NEW,
  WEIR_ICE_CHECKING,
  WEIR_ICE_CONNECTED,
  WEIR_ICE_DISCONNECTED,
  WEIR_ICE_FAILED,
} weir_ice_state;

// From the weakest to the strongest.
typedef enum weir_hash { WEIR_SHA1, WEIR_SHA224, WEIR_SHA256, WEIR_SHA384, WEIR_SHA512 } weir_hash;

typedef struct weir_fingerprint {
  weir_hash hash;
  uint8_t digest[64];
  size_t size;
} weir_fingerprint;

typedef struct weir_dtls_settings {
  bool client;
  weir_fingerprint fingerprints[WEIR_MAX_FINGERPRINTS];
  size_t fingerprint_count;
} weir_dtls_settings;

typedef enum weir_dtls_state {
  WEIR_DTLS_NEW,
  WEIR_DTLS_CONNECTING,
  WEIR_DTLS_CONNECTED,
  WEIR_DTLS_CLOSED,
  WEIR_DTLS_FAILED,
} weir_dtls_state;

typedef struct weir_dtls_status {
  weir_dtls_state state;
  weir_bytes remote_certificate;  // DER, when connected
  // When failed:
  const char *reason;
  bool fingerprint_mismatch;
  int sent_alert, received_alert;  // or -1
} weir_dtls_status;

typedef struct weir_codec_settings {
  weir_codec codec;
  uint32_t clock_rate;
  uint8_t payload_type;
  uint8_t rtx_payload_type;
  bool rtx, nack, pli, fir, remb, transport_cc;
} weir_codec_settings;

// 0 for an extension that was not negotiated. It holds nothing else, and is read as an array too.
typedef struct weir_extension_ids {
  uint8_t mid, rid, repaired_rid, transport_sequence, absolute_send_time, audio_level, orientation;
} weir_extension_ids;

typedef struct weir_signalled_stream {
  uint32_t ssrc, rtx_ssrc;
  bool has_rtx;
} weir_signalled_stream;

// The default comes first.
typedef enum weir_priority {
  WEIR_PRIORITY_LOW,
  WEIR_PRIORITY_VERY_LOW,
  WEIR_PRIORITY_MEDIUM,
  WEIR_PRIORITY_HIGH,
} weir_priority;

typedef struct weir_rtp_settings {
  char mid[WEIR_MAX_NAME_BYTES + 1];
  char rid[WEIR_MAX_RID_BYTES + 1];  // each simulcast layer has a sender or a receiver of its own
  char cname[WEIR_MAX_NAME_BYTES + 1];
  bool active;
  bool reduced_size_rtcp;
  weir_extension_ids extensions;
  weir_codec_settings codecs[WEIR_MAX_CODECS];  // a frame is sent under the first that fits
  size_t codec_count;
  // For a sender:
  double max_bitrate;  // or 0
  double weight;       // its part of its section's bitrate, or 0 for all of it
  double pause_below;  // the section's bitrate under which it leaves its part to the others
  weir_priority priority;
  // For a receiver:
  weir_signalled_stream streams[WEIR_MAX_SIGNALLED_STREAMS];
  size_t stream_count;
  weir_time jitter_buffer_target;
} weir_rtp_settings;

typedef enum weir_reliability {
  WEIR_RELIABLE,
  WEIR_LIMITED_RETRANSMITS,
  WEIR_LIMITED_LIFETIME,
} weir_reliability;

typedef struct weir_sctp_settings {
  uint16_t local_port, remote_port;
  // The INIT chunks that crossed in SDP (SNAP). Either may be empty. With both, the association
  // needs no handshake.
  weir_bytes local_init, remote_init;
} weir_sctp_settings;

typedef enum weir_flush_result {
  WEIR_FLUSH_DONE,
  WEIR_FLUSH_LOST,     // a channel or the association ended with a message unacknowledged
  WEIR_FLUSH_REFUSED,  // WEIR_MAX_FLUSHES are waiting, or memory ran out
} weir_flush_result;

typedef struct weir_channel_settings {
  weir_bytes label, protocol;  // each at most 65,535 bytes
  uint16_t stream;
  bool ordered, negotiated;
  weir_reliability reliability;
  uint32_t limit;  // retransmissions or milliseconds
  weir_priority priority;
} weir_channel_settings;

// What transport-wide feedback covered since the last estimate, and the rate that it suggests.
typedef struct weir_estimate {
  uint64_t tx_bytes, rx_bytes, tx_packets, rx_packets;
  weir_time duration;
  double target_bitrate;
} weir_estimate;

// What the listeners of a track that is encoded on demand need.
typedef struct weir_demand {
  unsigned codecs;       // bit 1 << codec, for each codec that someone takes
  double fraction_lost;  // the worst that any of them last reported
} weir_demand;

// Over a track's viewers.
typedef struct weir_bitrates {
  double min, median, max;
} weir_bitrates;

#endif
