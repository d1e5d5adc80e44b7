#include "ice/agent.h"

#include "ice/check.h"
#include "ice/gather.h"
#include "ice/pair.h"

// The peer goes on sending to the old session until its own side of the restart has connected.
#define RETIREMENT_DELAY (5 * WEIR_SECOND)
// Chromium needs a moment after our answer to its check. DTLS that comes sooner can go unanswered
// until its retransmission timer. On a LAN the path is ready before this.
#define EARLY_DELAY (10 * WEIR_MS)

static void drop(ice_agent *agent, ice_session **session) {
  if (agent->path && agent->path->base->session == *session) agent->path = NULL;
  ice_session_destroy(*session);
  *session = NULL;
}

static void on_retirement(timer *fired) {
  ice_agent *agent = OWNER(fired, ice_agent, retirement);
  drop(agent, &agent->previous);
  ice_agent_refresh(agent);
}

static ice_pair *early_pair(const ice_agent *agent) {
  const ice_session *session = agent->newest;
  if (agent->stats->selected_pair_changes > 0 || !session || !session->has_remote) return NULL;
  ice_pair *best = NULL;
  LIST_EACH(pair, &session->pairs, ice_pair, link) {
    if (pair->stats.requests_received == 0 || pair->stats.state == WEIR_PAIR_FAILED) continue;
    if (!best || ice_pair_priority(pair) > ice_pair_priority(best)) best = pair;
  }
  return best;
}

static void on_early(timer *fired) {
  ice_agent *agent = OWNER(fired, ice_agent, early);
  if (early_pair(agent)) agent->handlers->on_peer_seen(agent);
}

void ice_agent_init(ice_agent *agent, weir_core *core, const ice_handlers *handlers,
                    weir_transport_stats *stats, void *user) {
  *agent = (ice_agent){.core = core, .handlers = handlers, .stats = stats, .user = user};
  timer_init(&agent->retirement, core, on_retirement);
  timer_init(&agent->early, core, on_early);
}

void ice_agent_release(ice_agent *agent) {
  timer_stop(&agent->early);
  timer_stop(&agent->retirement);
  drop(agent, &agent->newest);
  drop(agent, &agent->previous);
}

static ice_session *carrying_session(const ice_agent *agent) {
  bool restarting = agent->previous && agent->previous->selected && !agent->newest->selected;
  return restarting ? agent->previous : agent->newest;
}

void ice_agent_start(ice_agent *agent, const weir_ice_settings *settings) {
  ice_session *session = ice_session_create(agent, settings);
  if (!session) {
    agent->handlers->on_warning(agent, "out-of-memory", "ICE could not start");
    agent->core->callbacks.on_ice_candidate(agent->user, settings->credentials.ufrag, NULL);
    return;
  }
  timer_stop(&agent->retirement);
  ice_session *kept = carrying_session(agent);
  drop(agent, kept == agent->newest ? &agent->previous : &agent->newest);
  agent->previous = kept;
  agent->newest = session;
  ice_gather_hosts(session, settings);
  ice_agent_refresh(agent);
}

void ice_agent_abandon(ice_agent *agent) {
  timer_stop(&agent->retirement);
  drop(agent, &agent->newest);
  agent->newest = agent->previous;
  agent->previous = NULL;
  ice_agent_refresh(agent);
}

static weir_ice_state state_of(const ice_agent *agent) {
  if (!agent->newest) return WEIR_ICE_NEW;
  weir_ice_state state = ice_session_state(agent->newest);
  if (!agent->previous || agent->newest->selected) return state;
  weir_ice_state before = ice_session_state(agent->previous);
  return state == WEIR_ICE_NEW || before == WEIR_ICE_CONNECTED ? before : state;
}

static void report_state(ice_agent *agent) {
  weir_ice_state state = state_of(agent);
  if (state == agent->state) return;
  if (state == WEIR_ICE_CONNECTED && agent->state == WEIR_ICE_NEW) {
    agent->core->callbacks.on_ice_state(agent->user, WEIR_ICE_CHECKING);
  }
  if (state == WEIR_ICE_FAILED) {
    agent->handlers->on_warning(agent, "ice-failed", ice_session_failure(agent->newest));
  }
  agent->state = state;
  agent->core->callbacks.on_ice_state(agent->user, state);
}

void ice_agent_refresh(ice_agent *agent) {
  const ice_session *session = carrying_session(agent);
  ice_pair *path = session ? session->selected : NULL;
  bool new_path = path && path != agent->path;
  agent->path = path;
  agent->stats->selected_pair = path ? path->stats.serial : 0;
  if (session && session->has_remote) {
    agent->stats->has_role = true;
    agent->stats->controlling = session->controlling;
  }
  // Our checks are answered even before the peer has our description, so only its own tell.
  if (agent->previous && session == agent->newest && path &&
      (path->stats.requests_received || path->carried_at)) {
    timer_start_within(&agent->retirement, RETIREMENT_DELAY);
  }
  if (new_path) {
    agent->stats->selected_pair_changes++;
    agent->core->callbacks.on_selected_pair(agent->user, &path->local->description,
                                            &path->remote->description, session->controlling);
  }
  report_state(agent);
  if (new_path) agent->handlers->on_path(agent);
  if (early_pair(agent)) {
    timer_start_within(&agent->early, EARLY_DELAY);
  } else {
    timer_stop(&agent->early);
  }
}

static void send_on(ice_agent *agent, ice_pair *path, weir_bytes packet) {
  path->stats.traffic.packets_sent++;
  path->stats.traffic.bytes_sent += packet.size;
  path->stats.last_packet_sent = agent->core->now;
  agent->stats->traffic.packets_sent++;
  agent->stats->traffic.bytes_sent += packet.size;
  ice_base_send(path->base, &path->remote->description.address, packet);
}

void ice_agent_send(ice_agent *agent, weir_bytes packet) {
  if (agent->path) send_on(agent, agent->path, packet);
}

void ice_agent_send_early(ice_agent *agent, weir_bytes packet) {
  ice_pair *early = early_pair(agent);
  if (!early) {
    ice_agent_send(agent, packet);
  } else if (ice_check_spend_allowance(early, packet.size)) {
    send_on(agent, early, packet);
  }
}

weir_time ice_agent_rtt(const ice_agent *agent) {
  return agent->path ? agent->path->stats.current_rtt : 0;
}

static void visit_session(const ice_session *session, const weir_stats_visitor *visitor) {
  LIST_EACH(local, &session->locals, ice_candidate, link) {
    visitor->candidate(visitor->context, &local->description, false);
  }
  LIST_EACH(remote, &session->remotes, ice_candidate, link) {
    visitor->candidate(visitor->context, &remote->description, true);
  }
  LIST_EACH(pair, &session->pairs, ice_pair, link) {
    pair->stats.local_candidate = pair->local->description.serial;
    pair->stats.remote_candidate = pair->remote->description.serial;
    visitor->pair(visitor->context, &pair->stats);
  }
}

void ice_agent_visit(const ice_agent *agent, const weir_stats_visitor *visitor) {
  const ice_session *carrying = carrying_session(agent);
  if (carrying != agent->newest) visit_session(carrying, visitor);
  if (agent->newest) visit_session(agent->newest, visitor);
}
