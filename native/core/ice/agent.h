// A transport's ICE (RFC 8445): its newest session and, during a restart, the one before it.
#ifndef WEIR_ICE_AGENT_H
#define WEIR_ICE_AGENT_H

#include "runtime/core.h"

typedef struct ice_agent ice_agent;
typedef struct ice_session ice_session;
typedef struct ice_pair ice_pair;

typedef struct ice_handlers {
  // DTLS or SRTP from a checked address. Returns whether it proved to come from the peer.
  bool (*on_packet)(ice_agent *agent, uint8_t *data, size_t size);
  // There is a path to send on, for the first time or a different one.
  void (*on_path)(ice_agent *agent);
  // There has been no path yet, but ice_agent_send_early has somewhere to send.
  void (*on_peer_seen)(ice_agent *agent);
  void (*on_warning)(ice_agent *agent, const char *code, const char *message);
} ice_handlers;

struct ice_agent {
  weir_core *core;
  const ice_handlers *handlers;
  void *user;  // for the core's callbacks
  weir_transport_stats *stats;
  ice_session *newest, *previous;
  timer retirement;  // of the previous session
  timer early;       // until on_peer_seen
  ice_pair *path;    // where packets go, or NULL
  weir_ice_state state;
  uint32_t last_serial;
};

void ice_agent_init(ice_agent *agent, weir_core *core, const ice_handlers *handlers,
                    weir_transport_stats *stats, void *user);
void ice_agent_release(ice_agent *agent);
void ice_agent_start(ice_agent *agent, const weir_ice_settings *settings);
void ice_agent_abandon(ice_agent *agent);

// Dropped while there is no path.
void ice_agent_send(ice_agent *agent, weir_bytes packet);
// For a handshake. Before the first path it goes to an address from which the peer's checks have
// come, as far as the limit on amplification allows.
void ice_agent_send_early(ice_agent *agent, weir_bytes packet);
// Of the path, or 0 if it has not been measured.
weir_time ice_agent_rtt(const ice_agent *agent);
void ice_agent_visit(const ice_agent *agent, const weir_stats_visitor *visitor);

// For a session whose state or selected pair may have changed.
void ice_agent_refresh(ice_agent *agent);

#endif
