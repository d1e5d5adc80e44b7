// Connectivity checks: ours (RFC 8445 §7.2) and the peer's (§7.3).
#ifndef WEIR_ICE_CHECK_H
#define WEIR_ICE_CHECK_H

#include "ice/pair.h"

extern const stun_handlers ice_check_handlers;

// Pairs the two if they can talk, and has the pair checked in its turn.
void ice_check_consider(ice_base *base, ice_candidate *remote);
// Makes sure that waiting pairs get their turn.
void ice_check_schedule(ice_session *session);
// The session's `pace` timer.
void ice_check_next(timer *fired);
// Checks a pair now, in place of any check that is running.
void ice_check_start(ice_pair *pair, bool nominate);
// For a lite session, which checks a pair only to learn that the peer is really at that address.
void ice_check_prove(ice_pair *pair);
void ice_check_answer(ice_base *base, const weir_address *from, const stun_message *request);

// Whether so many bytes may go to the pair's address now. They are counted if it is not yet proven.
bool ice_check_spend_allowance(const ice_pair *pair, size_t size);

#endif
