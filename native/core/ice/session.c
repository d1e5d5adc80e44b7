#include "ice/session.h"

#include "base/memory.h"
#include "base/random.h"
#include "ice/candidate.h"
#include "ice/check.h"
#include "ice/gather.h"
#include "ice/selection.h"

static void on_timeout(timer *fired) {
  ice_agent_refresh(OWNER(fired, ice_session, timeout)->agent);
}

ice_session *ice_session_create(ice_agent *agent, const weir_ice_settings *settings) {
  ice_session *session = memory_alloc(sizeof *session);
  if (!session) return NULL;
  session->agent = agent;
  session->core = agent->core;
  session->local = settings->credentials;
  session->lite = settings->lite;
  session->relay_only = settings->relay_only;
  session->allowance = MAX_ALLOWANCE_BYTES;
  random_fill(&session->tie_breaker, sizeof session->tie_breaker);
  list_init(&session->bases);
  list_init(&session->locals);
  list_init(&session->remotes);
  list_init(&session->pairs);
  timer_init(&session->pace, session->core, ice_check_next);
  timer_init(&session->timeout, session->core, on_timeout);
  timer_init(&session->consent_timer, session->core, ice_selection_on_consent_timer);
  if (ice_gather_init(session, settings)) return session;
  ice_session_destroy(session);
  return NULL;
}

void *ice_session_alloc(ice_session *session, size_t size) {
  void *block = memory_alloc(size);
  if (block || session->short_of_memory) return block;
  session->short_of_memory = true;
  session->agent->handlers->on_warning(session->agent, "out-of-memory",
                                       "an ICE candidate or pair was left out");
  return NULL;
}

static void forget_peer(ice_session *session) {
  timer_stop(&session->pace);
  timer_stop(&session->timeout);
  timer_stop(&session->consent_timer);
  LIST_EACH(pair, &session->pairs, ice_pair, link) ice_pair_destroy(pair);
  ice_candidates_clear(&session->remotes);
  session->remote_count = 0;
  session->started = session->expired = false;
}

void ice_session_destroy(ice_session *session) {
  if (!session) return;
  forget_peer(session);
  ice_gather_release(session);
  ice_candidates_clear(&session->locals);
  memory_free(session);
}

void ice_session_set_remote(ice_session *session, const weir_ice_credentials *remote,
                            bool controlling) {
  if (session->has_remote) {
    if (strcmp(session->remote.ufrag, remote->ufrag) == 0 &&
        strcmp(session->remote.password, remote->password) == 0) {
      return;
    }
    forget_peer(session);
  }
  session->remote = *remote;
  session->has_remote = true;
  session->controlling = controlling && !session->lite;
  // Checks that outran the signalling have left pairs to check in return.
  if (session->pair_count > 0) ice_session_be_patient(session);
  ice_check_schedule(session);
  ice_selection_update(session);
}

void ice_session_add_remote(ice_session *session, const weir_candidate *candidate) {
  ice_candidate *remote = ice_candidate_add_signalled(session, candidate);
  if (!remote) return;
  LIST_EACH(base, &session->bases, ice_base, link) ice_check_consider(base, remote);
  ice_session_be_patient(session);
}

void ice_session_be_patient(ice_session *session) {
  if (!session->has_remote || session->selected || session->expired) return;
  session->started = true;
  timer_start(&session->timeout, ICE_TIMEOUT);
  ice_agent_refresh(session->agent);
}

weir_ice_state ice_session_state(const ice_session *session) {
  if (session->expired) return WEIR_ICE_FAILED;
  if (session->selected) {
    return ice_selection_is_lost(session) ? WEIR_ICE_DISCONNECTED : WEIR_ICE_CONNECTED;
  }
  if (!session->started) return WEIR_ICE_NEW;
  return timer_is_running(&session->timeout) ? WEIR_ICE_CHECKING : WEIR_ICE_FAILED;
}

const char *ice_session_failure(const ice_session *session) {
  if (session->expired || !session->started) return "the peer has not answered for 30 seconds";
  if (session->local_count == 0) return "no local candidate could be gathered";
  if (session->remote_count == 0) return "the peer gave no usable candidate and sent no check";
  if (session->agent->stats->stun_failed_integrity > 0) {
    return "checks arrived with the wrong ICE credentials";
  }
  return "none of the peer's candidates could be reached; a STUN or TURN server may be needed";
}
