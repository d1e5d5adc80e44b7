#include "ice/candidate.h"

#include <stdio.h>

#include "base/memory.h"
#include "ice/pair.h"

// RFC 8445 §5.1.2. TCP ranks below every UDP path but a relay, as in browsers.
uint32_t ice_candidate_priority(weir_candidate_type type, const ice_base *base) {
  static const uint32_t preferences[] = {[WEIR_CANDIDATE_HOST] = 126,
                                         [WEIR_CANDIDATE_PEER_REFLEXIVE] = 110,
                                         [WEIR_CANDIDATE_SERVER_REFLEXIVE] = 100,
                                         [WEIR_CANDIDATE_RELAY] = 0};
  uint32_t preference = preferences[type] - (base->protocol == WEIR_TCP ? 36 : 0);
  return preference << 24 | (uint32_t)base->preference << 8 | 255;
}

ice_candidate *ice_candidate_find(const list *candidates, weir_protocol protocol,
                                  const weir_address *address) {
  LIST_EACH(candidate, candidates, ice_candidate, link) {
    const weir_candidate *known = &candidate->description;
    if (known->protocol == protocol && address_equal(&known->address, address)) return candidate;
  }
  return NULL;
}

static ice_candidate *add(ice_session *session, list *candidates,
                          const weir_candidate *description) {
  ice_candidate *candidate = ice_session_alloc(session, sizeof *candidate);
  if (!candidate) return NULL;
  candidate->description = *description;
  candidate->description.serial = ++session->agent->last_serial;
  list_append(candidates, &candidate->link);
  (*(candidates == &session->locals ? &session->local_count : &session->remote_count))++;
  return candidate;
}

ice_candidate *ice_candidate_add_local(ice_base *base, const weir_candidate *description) {
  ice_session *session = base->session;
  if (session->local_count == MAX_LOCAL_CANDIDATES ||
      ice_candidate_find(&session->locals, base->protocol, &description->address)) {
    return NULL;
  }
  weir_candidate local = *description;
  local.protocol = base->protocol;
  local.priority = ice_candidate_priority(local.type, base);
  // Type, base and protocol, which a foundation stands for, are what the priority is made of.
  (void)snprintf(local.foundation, sizeof local.foundation, "%u", (unsigned)(local.priority >> 8));
  return add(session, &session->locals, &local);
}

bool ice_address_is_private(const weir_address *address) {
  const uint8_t *ip = address->ip;
  if (address->family == 6) return ip[0] == 0 || ip[0] >= 0xfc;
  return ip[0] == 10 || ip[0] == 127 || (ip[0] == 172 && ip[1] >> 4 == 1) ||
         (ip[0] == 192 && ip[1] == 168) || (ip[0] == 169 && ip[1] == 254) ||
         (ip[0] == 100 && ip[1] >> 6 == 1);
}

static bool is_unicast(const weir_address *address) {
  static const uint8_t unspecified[sizeof address->ip];
  if (address->port == 0 || memcmp(address->ip, unspecified, sizeof unspecified) == 0) return false;
  return address->family == 4 ? address->ip[0] < 224 : address->ip[0] != 0xff;
}

ice_candidate *ice_candidate_add_signalled(ice_session *session,
                                           const weir_candidate *description) {
  // Our TCP is passive: a peer's TCP candidates are learnt when it connects.
  if (description->protocol != WEIR_UDP || !is_unicast(&description->address)) return NULL;
  ice_candidate *known = ice_candidate_find(&session->remotes, WEIR_UDP, &description->address);
  if (known) {
    if (known->description.type != WEIR_CANDIDATE_PEER_REFLEXIVE) return NULL;
    uint32_t serial = known->description.serial;
    known->description = *description;
    known->description.serial = serial;
    return known;
  }
  if (session->remote_count < MAX_REMOTE_CANDIDATES) {
    return add(session, &session->remotes, description);
  }
  session->agent->handlers->on_warning(session->agent, "too-many-candidates",
                                       "remote candidates past the first 256 are ignored");
  return NULL;
}

// A peer whose address keeps changing for weeks must not run out of room.
static bool evict_peer_reflexive(ice_session *session) {
  LIST_EACH(remote, &session->remotes, ice_candidate, link) {
    if (remote->description.type != WEIR_CANDIDATE_PEER_REFLEXIVE) continue;
    if (session->selected && session->selected->remote == remote) continue;
    LIST_EACH(pair, &session->pairs, ice_pair, link) {
      if (pair->remote == remote) ice_pair_destroy(pair);
    }
    list_remove(&remote->link);
    memory_free(remote);
    session->remote_count--;
    return true;
  }
  return false;
}

ice_candidate *ice_candidate_learn(ice_base *base, const weir_address *from, uint32_t priority) {
  ice_session *session = base->session;
  ice_candidate *known = ice_candidate_find(&session->remotes, base->protocol, from);
  if (known) return known;
  if (session->remote_count == MAX_REMOTE_CANDIDATES && !evict_peer_reflexive(session)) return NULL;
  weir_candidate reflexive = {.type = WEIR_CANDIDATE_PEER_REFLEXIVE,
                              .protocol = base->protocol,
                              .priority = priority,
                              .address = *from};
  (void)snprintf(reflexive.foundation, sizeof reflexive.foundation, "prflx%u",
                 (unsigned)session->agent->last_serial);
  return add(session, &session->remotes, &reflexive);
}

void ice_candidates_clear(list *candidates) {
  LIST_EACH(candidate, candidates, ice_candidate, link) memory_free(candidate);
  list_init(candidates);
}
