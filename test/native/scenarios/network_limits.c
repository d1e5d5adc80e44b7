// Goes past the limits of ICE, TURN and DTLS.
#include "ice/session.h"
#include "stun/message.h"
#include "support/victim.h"

static weir_address nowhere(unsigned port) {
  return (weir_address){{198, 51, 100, 1}, (uint16_t)port, 4};
}

// Limit: Remote candidates of a transport
// Limit: Candidate pairs
TEST(a_flood_of_candidates_in_mid_call_is_bounded) {
  start_calls(WEIR_CODEC_OPUS);
  weir_address thrice[] = {victim->node->v4, victim->node->v4, victim->node->v4};
  victim->ice.addresses = thrice;
  victim->ice.address_count = COUNT_OF(thrice);
  sim_start_ice(victim, peer);
  for (unsigned port = 1; port <= 1000; port++) {
    weir_transport_add_candidate(victim->transport,
                                 &(weir_candidate){.priority = port, .address = nowhere(port)});
  }
  const ice_session *session = victim->transport->ice.newest;
  CHECK(session->remote_count == 256 && session->pair_count == 512);
  CHECK(strcmp(victim->warning, "too-many-candidates") == 0);
  RUN_UNTIL(session->selected, WEIR_SECOND);
  finish_calls();
}

static unsigned bindings;

// A TURN server that asks for no password, and counts the channels that it is asked for.
static bool serve_turn(sim_packet *request) {
  stun_message message;
  if (request->to.port != 3478 || !stun_parse(&message, bytes_of(request->data, request->size))) {
    return true;
  }
  if (message.kind != STUN_REQUEST) return false;
  bindings += message.method == STUN_CHANNEL_BIND;
  sim_packet answer = {.from = request->to, .to = request->from};
  writer out = writer_of(answer.data, sizeof answer.data);
  stun_begin(&out, message.method, STUN_SUCCESS, message.id);
  stun_add_xor_address(&out, STUN_XOR_RELAYED_ADDRESS, &request->to);
  stun_add_uint(&out, STUN_LIFETIME, 600, 4);
  answer.size = out.size;
  sim_inject(&answer, WEIR_MS);
  return false;
}

// Limit: Peers of one TURN allocation
TEST(a_turn_allocation_serves_only_so_many_peers) {
  start_calls(WEIR_CODEC_OPUS);
  peer->node->in.filter = serve_turn;
  sim_peer *relayed = sim_peer_create(victim->node);
  relayed->ice.relay_only = true;
  sim_peer_gather(relayed);
  weir_ice_server server = {"turn:peer", WEIR_UDP, peer->node->v4, "user", "word", NULL, NULL};
  server.address.port = 3478;
  weir_transport_add_server(relayed->transport, &server);
  RUN_UNTIL(relayed->candidate_count == 1, WEIR_SECOND);
  turn_client *client = LIST_FRONT(&relayed->transport->ice.newest->bases, ice_base, link)->turn;
  for (unsigned port = 1; port <= 300; port++) {
    weir_address to = nowhere(port);
    turn_client_send(client, &to, bytes_of_text("\x80"));
  }
  CHECK_EQUAL(bindings, 256);
  finish_calls();
}

static unsigned binding_requests;

static bool count_binding_requests(sim_packet *packet) {
  if (packet->to.port != 3478) return true;
  binding_requests++;
  return false;
}

// Limit: Requests of one gathering for a mapped or relayed address
TEST(a_gathering_asks_servers_only_so_often) {
  start_calls(WEIR_CODEC_OPUS);
  peer->node->in.filter = count_binding_requests;
  // Each of 6 sockets would ask each of 50 servers.
  weir_address addresses[6];
  for (size_t i = 0; i < COUNT_OF(addresses); i++) addresses[i] = victim->node->v4;
  sim_peer *asking = sim_peer_create(victim->node);
  asking->ice.addresses = addresses;
  asking->ice.address_count = COUNT_OF(addresses);
  sim_peer_gather(asking);
  weir_ice_server server = {.url = "stun:peer", .protocol = WEIR_UDP, .address = peer->node->v4};
  server.address.port = 3478;
  for (int i = 0; i < 50; i++) weir_transport_add_server(asking->transport, &server);
  sim_run(100 * WEIR_MS);  // before any is repeated
  CHECK_EQUAL(binding_requests, 256);
  finish_calls();
}

// Limit: DTLS packets that arrive before the answer
TEST(early_dtls_packets_are_bounded_and_the_handshake_completes) {
  static const uint8_t record[1000] = {22};
  start_calls(WEIR_CODEC_OPUS);
  sim_peer *offerer = sim_peer_create(victim->node);
  sim_peer *answerer = sim_peer_create(peer->node);
  sim_start_ice(offerer, answerer);
  size_t before = weir_usage_get().bytes;
  for (int i = 0; i < 100; i++) {
    dtls_session_receive(offerer->transport->dtls, bytes_of(record, sizeof record));
  }
  CHECK_EQUAL(weir_usage_get().bytes - before, 8 * sizeof record);
  sim_secure(offerer, answerer);
  finish_calls();
}

static sim_peer *start_second_call(sim_peer **far) {
  start_calls(WEIR_CODEC_OPUS);
  sim_peer *near = sim_peer_create(victim->node);
  *far = sim_peer_create(NULL);
  sim_start_ice(near, *far);
  return near;
}

// Limit: ICE is `failed`, if it never connected
TEST(ice_that_never_connects_fails_in_time) {
  sim_peer *far = NULL;
  const sim_peer *near = start_second_call(&far);
  sim_peer_close(far);
  sim_run(15 * WEIR_SECOND - 1);
  CHECK(near->ice_state == WEIR_ICE_CHECKING);
  sim_run(1);
  CHECK(near->ice_state == WEIR_ICE_FAILED && strcmp(near->warning, "ice-failed") == 0);
  finish_calls();
}

// Limit: ICE is `disconnected`
// Limit: ICE is `failed`, once connected
TEST(a_peer_that_vanishes_is_given_up_in_time) {
  start_calls(WEIR_CODEC_OPUS);
  peer->node->in.down = true;
  weir_time start = sim_now();
  RUN_UNTIL(victim->ice_state == WEIR_ICE_DISCONNECTED, 10 * WEIR_SECOND);
  CHECK(sim_now() - start > 4 * WEIR_SECOND);
  RUN_UNTIL(victim->ice_state == WEIR_ICE_FAILED, 30 * WEIR_SECOND);
  CHECK_BETWEEN(sim_now() - start, 28 * WEIR_SECOND, 30 * WEIR_SECOND);
  finish_calls();
}

// Limit: DTLS is `failed`
TEST(a_handshake_that_stalls_or_never_starts_fails_in_time) {
  for (int heard = 0; heard < 2; heard++) {
    sim_peer *far = NULL;
    sim_peer *near = start_second_call(&far);
    sim_source_stop(peer_source);
    weir_dtls_settings settings = sim_dtls_settings(far->certificate, true);
    weir_transport_start_dtls(near->transport, &settings);
    RUN_UNTIL(near->dtls.state == WEIR_DTLS_CONNECTING, WEIR_SECOND);
    if (heard) dtls_session_receive(near->transport->dtls, from_hex("16"));
    weir_time start = sim_now();
    RUN_UNTIL(near->dtls.state == WEIR_DTLS_FAILED, (heard ? 33 : 360) * WEIR_SECOND);
    CHECK(sim_now() - start >= (heard ? 27 : 240) * WEIR_SECOND);
    CHECK(strcmp(near->warning, "dtls-failed") == 0);
    finish_calls();
  }
}
