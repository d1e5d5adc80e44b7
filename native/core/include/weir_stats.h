// Counters. Those named after members of the W3C statistics have their meaning; times are the
// core's, and 0 where nothing has been measured yet.
#ifndef WEIR_STATS_H
#define WEIR_STATS_H

#include "weir_settings.h"

typedef struct weir_traffic {
  uint64_t packets_sent, packets_received, bytes_sent, bytes_received;
} weir_traffic;

typedef struct weir_transport_stats {
  bool has_role, controlling;
  uint32_t selected_pair;  // its serial, or 0
  uint64_t selected_pair_changes;
  weir_traffic traffic;
  const char *dtls_cipher, *srtp_cipher;  // static text, or NULL
  unsigned tls_version;
  uint64_t stun_failed_integrity, srtp_failed_authentication, srtp_replayed, packets_ignored;
  double available_outgoing_bitrate;
} weir_transport_stats;

typedef enum weir_pair_state {
  WEIR_PAIR_WAITING,
  WEIR_PAIR_IN_PROGRESS,
  WEIR_PAIR_SUCCEEDED,
  WEIR_PAIR_FAILED,
} weir_pair_state;

typedef struct weir_pair_stats {
  uint32_t serial, local_candidate, remote_candidate;
  weir_pair_state state;
  bool nominated;
  weir_traffic traffic;
  weir_time last_packet_sent, last_packet_received;
  weir_time total_rtt, current_rtt;
  uint64_t requests_sent, requests_received, responses_sent, responses_received;
  uint64_t consent_requests_sent;
} weir_pair_stats;

// Of the video that was sent or received last.
typedef struct weir_picture_stats {
  uint16_t width, height;
  uint8_t bit_depth;
  unsigned frames_per_second;
} weir_picture_stats;

typedef struct weir_sender_stats {
  uint8_t payload_type;  // of the last packet
  uint64_t packets_sent, bytes_sent, header_bytes_sent, frames_sent;
  uint64_t retransmitted_packets_sent, retransmitted_bytes_sent;
  uint64_t nack_count, pli_count, fir_count;
  weir_time total_packet_send_delay;
  double target_bitrate;
  weir_picture_stats picture;
  uint64_t huge_frames_sent;
  double total_encoded_bytes_target;
  struct {
    weir_time time;
    int32_t packets_lost;
    double fraction_lost, jitter_seconds;
    weir_time rtt, total_rtt;
    uint64_t rtt_measurements;
  } remote;
} weir_sender_stats;

typedef struct weir_receiver_stats {
  uint32_t ssrc, rtx_ssrc;
  bool has_rtx;
  uint8_t payload_type;
  uint64_t packets_received, bytes_received, header_bytes_received;
  int64_t packets_lost;
  double jitter_seconds;
  uint64_t packets_discarded, packets_duplicated, packets_failed_decryption;
  uint64_t retransmitted_packets_received, retransmitted_bytes_received;
  weir_time last_packet_received;
  weir_time average_rtcp_interval;  // between our reports
  uint64_t nack_count, pli_count, fir_count;
  uint64_t frames_received, frames_drained, frames_dropped_by_readers;
  weir_picture_stats picture;
  // Of video, while it is read.
  struct {
    uint64_t frames, frames_dropped, frames_of_many_packets;
    weir_time total_time, total_delay;  // from the first packet to the last, and to delivery
    weir_time last_timestamp;
  } assembly;
  struct {
    weir_time time;
    weir_time wall_time;    // the peer's, in microseconds since 1970
    weir_time wall_offset;  // turns a frame's timestamp into that time
    uint64_t packets_sent, bytes_sent, reports_sent;
  } remote;
} weir_receiver_stats;

// A transport's candidates and pairs follow it. `user` is that of the object described.
typedef struct weir_stats_visitor {
  void *context;
  void (*transport)(void *context, void *user, const weir_transport_stats *stats);
  void (*candidate)(void *context, const weir_candidate *candidate, bool remote);
  void (*pair)(void *context, const weir_pair_stats *stats);
  void (*sender)(void *context, void *user, const weir_sender_stats *stats);
  void (*receiver)(void *context, void *user, const weir_receiver_stats *stats);
} weir_stats_visitor;

// A synchronization or contributing source, as its last packet showed it.
typedef struct weir_source {
  uint32_t id;
  bool contributing;
  int audio_level;  // in -dBov, or -1
  uint32_t rtp_timestamp;
  weir_time time;
} weir_source;

#endif
