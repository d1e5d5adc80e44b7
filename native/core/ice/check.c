#include "ice/check.h"

#include "ice/candidate.h"
#include "ice/selection.h"

#define PACE_INTERVAL (10 * WEIR_MS)  // Ta, §14.2
#define FIRST_RETRY (100 * WEIR_MS)
#define LONG_SHOT_DELAY (3 * WEIR_SECOND)
#define CONSENT_RETRY (500 * WEIR_MS)
// A check that has only just left is not repeated for a request that crossed it.
#define HURRY_AFTER (20 * WEIR_MS)
// A request on a spare pair has it checked again, if it has not been for this long.
#define RECHECK_AFTER (5 * WEIR_SECOND)

static ice_pair *pair_of(stun_transaction *check) {
  return OWNER(check, ice_pair, check);
}

static bool sign(writer *out, const char *password) {
  stun_add_integrity(out, bytes_of_text(password));
  stun_add_fingerprint(out);
  return !out->failed;
}

// Whoever has our credentials can send checks under another's address. So, as in QUIC (RFC 9000
// §8), such an address gets about three times what came from it, the answers included.
bool ice_check_spend_allowance(const ice_pair *pair, size_t size) {
  ice_session *session = pair->base->session;
  if (pair->stats.requests_received == 0 || pair->stats.responses_received > 0) return true;
  if (session->allowance < size) return false;
  session->allowance -= size;
  return true;
}

static void send_request(stun_transaction *check) {
  ice_pair *pair = pair_of(check);
  const ice_session *session = pair->base->session;
  uint8_t name_buffer[2 * WEIR_MAX_ICE_CREDENTIAL_BYTES + 1];
  writer name = writer_of(name_buffer, sizeof name_buffer);
  write_bytes(&name, bytes_of_text(session->remote.ufrag));
  write_u8(&name, ':');
  write_bytes(&name, bytes_of_text(session->local.ufrag));

  uint8_t buffer[MAX_PACKET_BYTES];
  writer out = writer_of(buffer, sizeof buffer);
  stun_begin(&out, STUN_BINDING, STUN_REQUEST, stun_transaction_id(check));
  stun_add(&out, STUN_USERNAME, written(&name));
  stun_add_uint(&out, STUN_PRIORITY,
                ice_candidate_priority(WEIR_CANDIDATE_PEER_REFLEXIVE, pair->base), 4);
  stun_add_uint(&out, pair->sent_as_controlling ? STUN_ICE_CONTROLLING : STUN_ICE_CONTROLLED,
                session->tie_breaker, 8);
  if (pair->nominating) stun_add(&out, STUN_USE_CANDIDATE, (weir_bytes){0});
  if (sign(&out, session->remote.password) && ice_check_spend_allowance(pair, out.size)) {
    ice_base_send(pair->base, &pair->remote->description.address, written(&out));
  }
}

void ice_check_start(ice_pair *pair, bool nominate) {
  const ice_session *session = pair->base->session;
  bool selected = pair == session->selected;
  bool consent = selected && (!nominate || pair->stats.nominated);
  pair->nominating = nominate;
  pair->sent_as_controlling = session->controlling;
  if (pair->stats.state != WEIR_PAIR_SUCCEEDED) pair->stats.state = WEIR_PAIR_IN_PROGRESS;
  pair->stats.requests_sent++;
  pair->stats.consent_requests_sent += consent;
  weir_time retry = MAX_OF(consent ? CONSENT_RETRY : FIRST_RETRY,  //
                           2 * pair->stats.current_rtt);
  // §14.3: repeats keep to the pace too, however many candidates the peer names.
  if (!pair->trusted) retry = MAX_OF(retry, PACE_INTERVAL * (weir_time)session->pair_count);
  stun_transaction_start(&pair->check, retry, selected ? CONSENT_LIFETIME : ICE_TIMEOUT);
}

void ice_check_prove(ice_pair *pair) {
  if (pair->base->session->has_remote && !stun_transaction_is_running(&pair->check)) {
    ice_check_start(pair, false);
  }
}

static void fail_pair(stun_transaction *check) {
  ice_pair *pair = pair_of(check);
  stun_transaction_stop(check);
  pair->stats.state = WEIR_PAIR_FAILED;
  ice_selection_update(pair->base->session);
}

// §7.2.5.3: the address that the peer saw tells which of our candidates this pair really uses.
static void note_mapped_address(ice_pair *pair, const weir_address *mapped) {
  ice_base *base = pair->base;
  if (!mapped->family || base->turn) return;
  ice_candidate *seen = ice_candidate_find(&base->session->locals, base->protocol, mapped);
  if (!seen && !address_equal(mapped, &base->address)) {
    seen = ice_candidate_add_local(base, &(weir_candidate){.type = WEIR_CANDIDATE_PEER_REFLEXIVE,
                                                           .address = *mapped,
                                                           .related = base->address});
  }
  if (seen) pair->local = seen;
}

static void succeed(ice_pair *pair, const stun_message *response) {
  const stun_transaction *check = &pair->check;
  pair->stats.responses_received++;
  // There is no telling which copy of a repeated request was answered.
  if (check->first_sent_at == check->last_sent_at) {
    pair->stats.current_rtt = MAX_OF(pair->base->session->core->now - check->last_sent_at, 1);
    pair->stats.total_rtt += pair->stats.current_rtt;
  }
  stun_transaction_stop(&pair->check);
  pair->stats.nominated |= pair->nominating;
  note_mapped_address(pair, &response->mapped);
  ice_pair_trust(pair, true);
  ice_selection_confirm(pair);
}

static void on_response(stun_transaction *check, const stun_response *response) {
  ice_pair *pair = pair_of(check);
  ice_session *session = pair->base->session;
  const stun_message *message = response->message;
  if (response->via != ice_base_via(pair->base) ||
      !address_equal(response->from, &pair->remote->description.address)) {
    return;
  }
  if (!stun_is_authentic(message, bytes_of_text(session->remote.password))) {
    // An unsigned refusal may only mean that the peer has yet to get our description.
    if (message->kind == STUN_SUCCESS) session->agent->stats->stun_failed_integrity++;
  } else if (message->kind == STUN_SUCCESS) {
    succeed(pair, message);
  } else if (message->error_code == STUN_ROLE_CONFLICT) {
    session->controlling = !pair->sent_as_controlling && !session->lite;
    stun_transaction_stop(check);
    pair->stats.state = WEIR_PAIR_WAITING;
    ice_check_schedule(session);
  } else {
    fail_pair(check);
  }
}

const stun_handlers ice_check_handlers = {send_request, on_response, fail_pair};

void ice_check_schedule(ice_session *session) {
  if (!session->has_remote || session->lite) return;
  timer_start_within(&session->pace, session->checked_at + PACE_INTERVAL - session->core->now);
}

void ice_check_consider(ice_base *base, ice_candidate *remote) {
  const weir_candidate *theirs = &remote->description;
  if (base->session->lite || !base->candidate || base->protocol != WEIR_UDP ||
      theirs->protocol != WEIR_UDP || theirs->address.family != base->address.family ||
      ice_pair_find(base, &theirs->address)) {
    return;
  }
  if (ice_pair_create(base, remote)) ice_check_schedule(base->session);
}

// A public TURN server seldom has a route to a private address, and coturn ends the allocation when
// a send fails. So such a pair is tried only when nothing else has worked for a while.
static bool is_long_shot(const ice_pair *pair) {
  return pair->base->turn && !ice_address_is_private(&pair->base->address) &&
         ice_address_is_private(&pair->remote->description.address);
}

void ice_check_next(timer *fired) {
  ice_session *session = OWNER(fired, ice_session, pace);
  weir_time now = session->core->now;
  ice_pair *best = NULL;
  LIST_EACH(pair, &session->pairs, ice_pair, link) {
    if (pair->stats.state != WEIR_PAIR_WAITING) continue;
    if (is_long_shot(pair) && (session->selected || now < pair->created_at + LONG_SHOT_DELAY)) {
      if (!session->selected) timer_start_within(fired, pair->created_at + LONG_SHOT_DELAY - now);
    } else if (!best || ice_pair_priority(pair) > ice_pair_priority(best)) {
      best = pair;
    }
  }
  if (!best || session->expired) return;
  ice_check_start(best, false);
  session->checked_at = now;
  ice_check_schedule(session);
}

// §7.3.1.1. Returns false if it is the peer that must change its role.
static bool settle_role(ice_session *session, const stun_message *request) {
  bool conflict = session->controlling ? request->controlling : request->controlled;
  if (!conflict || !session->has_remote) return true;
  bool should_control = !session->lite && session->tie_breaker >= request->tie_breaker;
  if (should_control == session->controlling) return false;
  session->controlling = should_control;
  return true;
}

// §7.3.1.4
static void trigger(ice_pair *pair) {
  const ice_session *session = pair->base->session;
  weir_time now = session->core->now;
  if (stun_transaction_is_running(&pair->check)) {
    if (now - pair->check.last_sent_at >= HURRY_AFTER) stun_transaction_hurry(&pair->check);
  } else if (pair->stats.state != WEIR_PAIR_SUCCEEDED ||
             (pair != session->selected && now - pair->confirmed_at > RECHECK_AFTER)) {
    ice_check_start(pair, false);
  }
}

static void learn_from(ice_base *base, const weir_address *from, const stun_message *request) {
  ice_session *session = base->session;
  ice_pair *pair = ice_pair_find(base, from);
  if (!pair) {
    ice_candidate *remote = ice_candidate_learn(base, from, request->priority);
    pair = remote ? ice_pair_create(base, remote) : NULL;
    if (!pair) return;
  }
  pair->stats.requests_received++;
  pair->stats.responses_sent++;
  if (request->use_candidate && !session->controlling) pair->stats.nominated = true;
  session->allowance = MIN_OF(session->allowance + 2 * request->packet.size, MAX_ALLOWANCE_BYTES);
  bool routed = ice_pair_trust(pair, false);
  ice_session_be_patient(session);
  if (session->lite) {
    if (!routed) ice_check_prove(pair);
    ice_selection_confirm(pair);
  } else if (session->has_remote) {
    trigger(pair);
    ice_selection_update(session);
  }
}

void ice_check_answer(ice_base *base, const weir_address *from, const stun_message *request) {
  ice_session *session = base->session;
  // A stranger gets no answer at all, so that the port reflects nothing.
  if (!bytes_equal(username_local_part(request->username), bytes_of_text(session->local.ufrag)) ||
      !stun_is_authentic(request, bytes_of_text(session->local.password))) {
    session->agent->stats->stun_failed_integrity++;
    return;
  }
  bool agreed = settle_role(session, request);
  uint8_t buffer[128];
  writer out = writer_of(buffer, sizeof buffer);
  stun_begin(&out, STUN_BINDING, agreed ? STUN_SUCCESS : STUN_ERROR, request->id);
  if (agreed) {
    stun_add_xor_address(&out, STUN_XOR_MAPPED_ADDRESS, from);
  } else {
    stun_add_error(&out, STUN_ROLE_CONFLICT, "Role Conflict");
  }
  if (sign(&out, session->local.password)) ice_base_send(base, from, written(&out));
  if (agreed) learn_from(base, from, request);
}
