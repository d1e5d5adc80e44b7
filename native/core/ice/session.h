// One ICE session: a pair of credentials, and the candidates and pairs under them. With BUNDLE and
// rtcp-mux there is one component and one check list, so no pair is ever frozen.
#ifndef WEIR_ICE_SESSION_H
#define WEIR_ICE_SESSION_H

#include "ice/agent.h"
#include "port/port.h"
#include "turn/client.h"

// How long checks go on, and a session waits after its last new candidate, before they fail.
#define ICE_TIMEOUT (15 * WEIR_SECOND)

enum {
  MAX_LOCAL_CANDIDATES = 256,
  MAX_REMOTE_CANDIDATES = 256,
  MAX_PAIRS = 512,
  MAX_ALLOWANCE_BYTES = 8192,
};

typedef struct ice_candidate {
  list link;
  weir_candidate description;
} ice_candidate;

// Where local candidates send from: a port, or an allocation on a TURN server.
typedef struct ice_base {
  list link;
  ice_session *session;
  port_user port;
  turn_client *turn;
  weir_address address;
  weir_protocol protocol;
  uint16_t preference;       // among bases of its type, RFC 8445 §5.1.2.1
  ice_candidate *candidate;  // the first on it; NULL until it is ready
} ice_base;

struct ice_session {
  ice_agent *agent;
  weir_core *core;
  weir_ice_credentials local, remote;
  bool lite, relay_only, has_remote, controlling;
  uint64_t tie_breaker;
  list bases, locals, remotes, pairs;
  size_t local_count, remote_count, pair_count;

  struct {
    list queries;
    size_t query_count;
    weir_address *addresses;
    size_t address_count;
    uint16_t min_port, max_port;
    bool servers_ended, done;
    timer timeout;
  } gathering;

  timer pace;           // of ordinary checks
  timer timeout;        // runs out when nothing has connected
  timer consent_timer;  // of the selected pair: nomination and consent
  weir_time checked_at;
  weir_time carried_at;  // the latest of its pairs'
  ice_pair *selected;
  // Bytes that may still go to addresses that have sent checks and answered none.
  size_t allowance;
  bool short_of_memory;
  bool started;  // there is, or was, something to check
  bool expired;  // consent ran out, which is final (RFC 7675 §5.1)
};

ice_session *ice_session_create(ice_agent *agent, const weir_ice_settings *settings);
void ice_session_destroy(ice_session *session);

// Raises a warning, the first time that it fails.
void *ice_session_alloc(ice_session *session, size_t size);

void ice_session_set_remote(ice_session *session, const weir_ice_credentials *remote,
                            bool controlling);
void ice_session_add_remote(ice_session *session, const weir_candidate *candidate);
// Restarts the ICE timeout after a new candidate or end-of-candidates.
void ice_session_be_patient(ice_session *session);

weir_ice_state ice_session_state(const ice_session *session);
const char *ice_session_failure(const ice_session *session);

#endif
