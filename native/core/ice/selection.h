// Chooses the pair that carries the traffic, nominates it, and keeps its consent fresh (RFC 7675).
// Traffic starts on the first pair that works, and moves when a better one does.
#ifndef WEIR_ICE_SELECTION_H
#define WEIR_ICE_SELECTION_H

#include "ice/pair.h"

#define CONSENT_LIFETIME (30 * WEIR_SECOND)

// The pair has just proved to work.
void ice_selection_confirm(ice_pair *pair);
// Authentic media or data came in on the pair.
void ice_selection_follow(ice_pair *pair);
void ice_selection_update(ice_session *session);
// The session's `consent_timer` timer.
void ice_selection_on_consent_timer(timer *fired);
// The selected pair has been silent for long enough to call the session disconnected.
bool ice_selection_is_lost(const ice_session *session);

#endif
