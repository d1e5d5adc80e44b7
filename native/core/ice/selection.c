#include "ice/selection.h"

#include "base/random.h"
#include "ice/check.h"

#define CONSENT_INTERVAL_MIN (4 * WEIR_SECOND)  // RFC 7675 §5.1
#define CONSENT_INTERVAL_MAX (6 * WEIR_SECOND)
// With a check unanswered for this long we look for another pair, and for twice as long we report.
#define SILENT_AFTER (2 * WEIR_SECOND)
#define LOST_AFTER (2 * SILENT_AFTER)
#define UNSETTLED_CHECK_INTERVAL (500 * WEIR_MS)
// How long nomination waits for the checks of better pairs.
#define NOMINATION_GRACE (250 * WEIR_MS)
// The controlled side moves to a pair once the peer has used only that one for this long.
#define FOLLOW_AFTER (500 * WEIR_MS)

// A lite session sends no checks, so it counts from when one of the peer's was due.
static weir_time unanswered_for(const ice_pair *pair) {
  const ice_session *session = pair->base->session;
  weir_time now = session->core->now;
  if (session->lite) return now - pair->confirmed_at - CONSENT_INTERVAL_MAX;
  return stun_transaction_is_running(&pair->check) ? now - pair->check.first_sent_at : 0;
}

bool ice_selection_is_lost(const ice_session *session) {
  return unanswered_for(session->selected) >= LOST_AFTER;
}

static bool has_consent(const ice_pair *pair) {
  return pair->confirmed_at && pair->stats.state != WEIR_PAIR_FAILED &&
         pair->base->session->core->now - pair->confirmed_at < CONSENT_LIFETIME;
}

// The controlled side goes by what the peer has nominated, and of those by what it is using.
static int standing_of(const ice_pair *pair) {
  const ice_session *session = pair->base->session;
  if (session->controlling || !pair->stats.nominated) return 0;
  return session->carried_at - pair->carried_at <= FOLLOW_AFTER ? 2 : 1;
}

static bool is_better(const ice_pair *a, const ice_pair *b) {
  if (a->silent || b->silent) return !a->silent;
  if (standing_of(a) != standing_of(b)) return standing_of(a) > standing_of(b);
  return ice_pair_priority(a) > ice_pair_priority(b);
}

static void expire(ice_session *session) {
  session->expired = true;
  timer_stop(&session->consent_timer);
  LIST_EACH(pair, &session->pairs, ice_pair, link) {
    stun_transaction_stop(&pair->check);
    pair->stats.state = WEIR_PAIR_FAILED;
  }
}

// A lite agent takes its first path on trust, and DTLS shows that the peer is there. Before it
// moves a call it does send a check, or a forged source address could turn the media on a stranger.
static bool needs_proof(const ice_pair *pair) {
  const ice_session *session = pair->base->session;
  return session->lite && pair != session->selected && pair->stats.responses_received == 0 &&
         session->agent->stats->selected_pair_changes > 0;
}

void ice_selection_update(ice_session *session) {
  ice_pair *before = session->selected;
  ice_pair *best = before && has_consent(before) ? before : NULL;
  LIST_EACH(pair, &session->pairs, ice_pair, link) {
    if (!has_consent(pair) || (best && !is_better(pair, best))) continue;
    if (needs_proof(pair)) {
      ice_check_prove(pair);
    } else {
      best = pair;
    }
  }
  session->selected = session->has_remote ? best : NULL;
  if (before && !best) {
    expire(session);
  } else if (session->selected != before) {
    timer_stop(&session->timeout);
    timer_start(&session->consent_timer, WEIR_MS);
  }
  ice_agent_refresh(session->agent);
}

void ice_selection_confirm(ice_pair *pair) {
  ice_session *session = pair->base->session;
  bool first = !pair->confirmed_at;
  bool settled = (pair->stats.nominated || !session->controlling) && !first;
  pair->confirmed_at = session->core->now;
  pair->silent = false;
  pair->stats.state = WEIR_PAIR_SUCCEEDED;
  if (pair == session->selected && settled) {
    timer_start(&session->consent_timer, random_time(CONSENT_INTERVAL_MIN, CONSENT_INTERVAL_MAX));
  } else if (session->selected && first) {
    // The peer may have turned up here because its old address is gone.
    timer_start_within(&session->consent_timer, UNSETTLED_CHECK_INTERVAL);
  }
  ice_selection_update(session);
}

void ice_selection_follow(ice_pair *pair) {
  ice_session *session = pair->base->session;
  pair->carried_at = session->carried_at = session->core->now;
  if (session->lite && pair->confirmed_at) pair->confirmed_at = pair->carried_at;
  if (session->selected && pair != session->selected && has_consent(pair) &&
      is_better(pair, session->selected)) {
    ice_selection_update(session);
  }
}

static bool better_is_pending(const ice_session *session) {
  LIST_EACH(pair, &session->pairs, ice_pair, link) {
    if (pair->stats.state <= WEIR_PAIR_IN_PROGRESS &&
        ice_pair_priority(pair) > ice_pair_priority(session->selected)) {
      return true;
    }
  }
  return false;
}

// The spares have not been checked since they were passed over, so they must prove themselves anew.
static void look_for_another(ice_session *session) {
  LIST_EACH(pair, &session->pairs, ice_pair, link) {
    if (pair != session->selected && session->core->now - pair->confirmed_at < SILENT_AFTER)
      continue;
    pair->silent = true;
    if (pair == session->selected || session->lite) continue;
    stun_transaction_stop(&pair->check);
    pair->stats.state = WEIR_PAIR_WAITING;
  }
  ice_check_schedule(session);
}

void ice_selection_on_consent_timer(timer *fired) {
  ice_session *session = OWNER(fired, ice_session, consent_timer);
  ice_pair *pair = session->selected;
  if (!pair) return;
  weir_time age = session->core->now - pair->confirmed_at;
  bool must_nominate = session->controlling && !pair->stats.nominated;
  weir_time wait = UNSETTLED_CHECK_INTERVAL;

  if (session->lite || stun_transaction_is_running(&pair->check)) {
    if (!pair->silent && unanswered_for(pair) >= SILENT_AFTER) look_for_another(session);
    wait = MAX_OF(wait, SILENT_AFTER - unanswered_for(pair));
  } else if (must_nominate && age < NOMINATION_GRACE && better_is_pending(session)) {
    wait = NOMINATION_GRACE - age;
  } else if (must_nominate || age >= UNSETTLED_CHECK_INTERVAL) {
    ice_check_start(pair, session->controlling);
  }
  timer_start(&session->consent_timer, wait);
  ice_selection_update(session);
}
