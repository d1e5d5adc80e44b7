#include "connection/connection.h"
#include "ice/check.h"
#include "support/media.h"

static sim_peer *a, *b;

static void create_peers(void) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
}

static bool both_are(weir_ice_state state) {
  return a->ice_state == state && b->ice_state == state;
}

static void set_links_down(bool down) {
  a->node->in.down = b->node->in.down = down;
}

TEST(connects_nominates_and_measures_the_round_trip) {
  create_peers();
  sim_connect(a, b);
  sim_run(WEIR_SECOND);
  sim_peer_read_stats(a);
  sim_peer_read_stats(b);
  CHECK(a->pair.nominated && b->pair.nominated && a->stats.controlling && !b->stats.controlling);
  CHECK_EQUAL(a->pair.current_rtt, 20 * WEIR_MS);
  CHECK_EQUAL(a->pair.traffic.bytes_sent, b->pair.traffic.bytes_received);
  CHECK_EQUAL(a->ice_state_changes, 2);
  CHECK(address_equal(&a->remote.address, &b->candidates[0].address));
  sim_finish();
}

TEST(connects_over_ipv6_when_ipv4_leads_nowhere) {
  create_peers();
  weir_address both[] = {a->node->v4, a->node->v6};
  a->ice.addresses = both;
  a->ice.address_count = 2;
  b->ice.addresses = &b->node->v6;
  sim_connect(a, b);
  CHECK_EQUAL(a->remote.address.family, 6);
  sim_finish();
}

TEST(connects_through_heavy_loss) {
  create_peers();
  a->node->in.loss = b->node->in.loss = 0.3;
  sim_connect(a, b);
  CHECK(both_are(WEIR_ICE_CONNECTED));
  sim_finish();
}

TEST(settles_a_role_conflict_either_way) {
  for (int round = 0; round < 8; round++) {
    create_peers();
    sim_peer_gather(a);
    sim_peer_gather(b);
    sim_peer_learn_credentials(a, b, round % 2);
    sim_peer_learn_credentials(b, a, round % 2);
    sim_peer_learn_candidates(a, b);
    sim_secure(a, b);
    sim_run(2 * WEIR_SECOND);
    sim_peer_read_stats(a);
    sim_peer_read_stats(b);
    CHECK(a->stats.controlling != b->stats.controlling && a->pair.nominated && b->pair.nominated);
    sim_finish();
  }
}

TEST(learns_a_peer_whose_checks_outrun_the_signalling) {
  create_peers();
  sim_peer_gather(a);
  sim_peer_gather(b);
  sim_peer_learn_credentials(b, a, false);
  sim_peer_learn_candidates(b, a);
  sim_run(WEIR_SECOND);
  CHECK(a->ice_state == WEIR_ICE_NEW && b->ice_state == WEIR_ICE_CONNECTED);
  sim_peer_learn_credentials(a, b, true);
  sim_secure(a, b);
  CHECK(a->remote.type == WEIR_CANDIDATE_PEER_REFLEXIVE);
  sim_finish();
}

TEST(fails_with_the_wrong_password_and_counts_the_checks) {
  create_peers();
  sim_peer_gather(a);
  sim_peer_gather(b);
  b->ice.credentials.password[0] ^= 1;
  sim_peer_learn_credentials(a, b, true);
  sim_peer_learn_candidates(a, b);
  RUN_UNTIL(a->ice_state == WEIR_ICE_FAILED, 16 * WEIR_SECOND);
  CHECK(strcmp(a->warning, "ice-failed") == 0);
  sim_peer_read_stats(b);
  CHECK(b->stats.stun_failed_integrity > 5 && b->ice_state == WEIR_ICE_NEW);
  CHECK_EQUAL(a->node->in.bytes, 0);
  sim_finish();
}

TEST(recovers_when_the_answer_is_applied_minutes_late) {
  create_peers();
  a->node->in.down = true;
  sim_peer_gather(a);
  sim_peer_gather(b);
  sim_peer_learn_credentials(b, a, false);
  sim_peer_learn_candidates(b, a);
  sim_run(120 * WEIR_SECOND);
  CHECK(b->ice_state == WEIR_ICE_FAILED);
  a->node->in.down = false;
  sim_peer_learn_credentials(a, b, true);
  sim_peer_learn_candidates(a, b);
  sim_secure(a, b);
  sim_finish();
}

TEST(an_idle_call_costs_only_its_consent_checks) {
  create_peers();
  sim_connect(a, b);
  sim_run(10 * WEIR_SECOND);
  sim_peer_read_stats(a);
  uint64_t before = a->pair.consent_requests_sent;
  unsigned steps = 0;
  for (weir_time end = sim_now() + 1000 * WEIR_SECOND; sim_now() < end; steps++) sim_step(end);
  sim_peer_read_stats(a);
  CHECK_BETWEEN(a->pair.consent_requests_sent - before, 180, 220);
  // For each side's check: it leaves, it arrives, and its answer arrives.
  CHECK_BETWEEN(steps, 6 * 180, 6 * 220);
  CHECK_EQUAL(a->ice_state_changes, 2);
  sim_finish();
}

TEST(an_outage_disconnects_and_its_end_reconnects) {
  create_peers();
  sim_connect(a, b);
  sim_run(3 * WEIR_SECOND);
  set_links_down(true);
  sim_run(3 * WEIR_SECOND);
  CHECK(both_are(WEIR_ICE_CONNECTED));
  RUN_UNTIL(both_are(WEIR_ICE_DISCONNECTED), 8 * WEIR_SECOND);
  sim_run(10 * WEIR_SECOND);
  set_links_down(false);
  RUN_UNTIL(both_are(WEIR_ICE_CONNECTED), 1100 * WEIR_MS);
  sim_finish();
}

TEST(lost_consent_stops_all_sending_until_a_restart) {
  create_peers();
  sim_connect(a, b);
  sim_viewer *viewer = sim_watch(sim_source_create(a->node, WEIR_CODEC_VP8, 300e3), a, b);
  sim_run(3 * WEIR_SECOND);
  set_links_down(true);
  sim_run(23 * WEIR_SECOND);
  CHECK(both_are(WEIR_ICE_DISCONNECTED));
  RUN_UNTIL(both_are(WEIR_ICE_FAILED), 8 * WEIR_SECOND);
  set_links_down(false);
  sim_link_reset_counts(&b->node->in);
  sim_run(5 * WEIR_SECOND);
  CHECK_EQUAL(b->node->in.bytes, 0);

  uint32_t frames = viewer->frames;
  sim_start_ice(a, b);
  RUN_UNTIL(viewer->frames > frames + 30, 6 * WEIR_SECOND);
  CHECK(both_are(WEIR_ICE_CONNECTED));
  sim_finish();
}

TEST(a_restart_loses_no_frame_and_an_abandoned_one_changes_nothing) {
  create_peers();
  sim_connect(a, b);
  sim_viewer *viewer = sim_watch(sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3), a, b);
  sim_run(WEIR_SECOND);
  weir_address before = a->local.address;
  sim_peer_gather(a);
  sim_peer_gather(a);
  sim_run(WEIR_SECOND);
  weir_transport_abandon_ice(a->transport);
  sim_run(10 * WEIR_SECOND);
  CHECK(address_equal(&a->local.address, &before));

  sim_start_ice(a, b);
  sim_run(60 * WEIR_SECOND);
  CHECK(!address_equal(&a->local.address, &before));
  CHECK_EQUAL(a->ice_state_changes + b->ice_state_changes, 4);
  CHECK_EQUAL(viewer->gaps, 0);
  CHECK_BETWEEN(viewer->frames, 72 * 50 - 2, 72 * 50);
  sim_finish();
}

TEST(follows_a_peer_whose_nat_rebinds_in_any_role) {
  for (int round = 0; round < 3; round++) {
    create_peers();
    b->ice.lite = round == 2;
    sim_connect(a, b);
    sim_peer *moving = round == 1 ? b : a;
    sim_peer *staying = round == 1 ? a : b;
    sim_viewer *inbound =
        sim_watch(sim_source_create(moving->node, WEIR_CODEC_OPUS, 32e3), moving, staying);
    sim_viewer *outbound =
        sim_watch(sim_source_create(staying->node, WEIR_CODEC_OPUS, 32e3), staying, moving);
    sim_run(10 * WEIR_SECOND);
    moving->node->port_shift = 5000;
    sim_run(10 * WEIR_SECOND);
    uint32_t frames = inbound->frames + outbound->frames;
    sim_run(60 * WEIR_SECOND);
    CHECK_BETWEEN(inbound->frames + outbound->frames - frames, 5998, 6002);
    CHECK_EQUAL(staying->remote.address.port, moving->candidates[0].address.port + 5000);
    CHECK(both_are(WEIR_ICE_CONNECTED));
    sim_finish();
  }
}

TEST(a_lite_peer_sends_no_checks_and_notices_silence) {
  create_peers();
  b->ice.lite = true;
  sim_connect(a, b);
  sim_run(100 * WEIR_SECOND);
  sim_peer_read_stats(b);
  CHECK(b->pair.nominated && b->pair.requests_sent == 0 && b->ice_state_changes == 2);
  set_links_down(true);
  RUN_UNTIL(b->ice_state == WEIR_ICE_DISCONNECTED, 11 * WEIR_SECOND);
  RUN_UNTIL(b->ice_state == WEIR_ICE_FAILED, 21 * WEIR_SECOND);
  sim_finish();
}

TEST(a_flood_of_candidates_is_cut_off_and_the_real_one_connects) {
  create_peers();
  sim_start_ice(a, b);
  for (uint16_t port = 1; port <= 1000; port++) {
    weir_candidate nowhere = {.priority = UINT32_MAX - port,
                              .address = {{198, 51, 100, 1}, port, 4}};
    weir_transport_add_candidate(a->transport, &nowhere);
  }
  CHECK(strcmp(a->warning, "too-many-candidates") == 0);
  sim_secure(a, b);
  sim_finish();
}

TEST(a_silent_server_holds_gathering_only_until_the_timeout) {
  create_peers();
  sim_peer_gather(a);
  weir_ice_server server = {.url = "turn:silent",
                            .address = {{198, 51, 100, 1}, 3478, 4},
                            .username = "u",
                            .password = "p"};
  weir_transport_add_server(a->transport, &server);
  weir_transport_end_servers(a->transport);
  sim_run(a->ice.gather_timeout - 1);
  CHECK(!a->gathered);
  sim_run(1);
  CHECK(a->gathered && a->server_error == 701 && a->candidate_count == 1);
  sim_finish();
}

TEST(connections_share_a_port_through_a_restart_and_a_close) {
  sim_peer *servers[3];
  sim_peer *clients[3];
  sim_viewer *viewers[3];
  for (int i = 0; i < 3; i++) {
    servers[i] = sim_peer_create(i ? servers[0]->node : NULL);
    clients[i] = sim_peer_create(NULL);
    servers[i]->ice.udp_port = 8443;
    sim_connect(clients[i], servers[i]);
    CHECK_EQUAL(clients[i]->remote.address.port, 8443);
    viewers[i] = sim_watch(sim_source_create(clients[i]->node, WEIR_CODEC_OPUS, 32e3), clients[i],
                           servers[i]);
  }
  sim_peer_close(servers[0]);
  sim_start_ice(clients[1], servers[1]);
  sim_run(40 * WEIR_SECOND);
  for (int i = 1; i < 3; i++) CHECK(viewers[i]->frames > 1990 && viewers[i]->gaps == 0);
  sim_finish();
}

TEST(follows_a_peer_that_moves_among_several_nominated_pairs) {
  create_peers();
  weir_address three[] = {a->node->v4, a->node->v4, a->node->v4};
  a->ice.addresses = three;
  a->ice.address_count = COUNT_OF(three);
  sim_connect(a, b);
  sim_watch(sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3), a, b);
  sim_run(WEIR_SECOND);
  ice_agent *agent = &a->transport->ice;
  LIST_EACH(pair, &agent->newest->pairs, ice_pair, link) ice_check_start(pair, true);
  sim_run(200 * WEIR_MS);
  LIST_EACH(pair, &agent->newest->pairs, ice_pair, link) {
    weir_time duration = pair->link.next == &agent->newest->pairs ? WEIR_SECOND : 300 * WEIR_MS;
    for (weir_time end = sim_now() + duration; sim_now() < end; sim_step(end)) agent->path = pair;
  }
  sim_peer_read_stats(b);
  CHECK(address_equal(&b->remote.address, &a->candidates[2].address));
  CHECK_BETWEEN(b->stats.selected_pair_changes, 2, 3);
  sim_finish();
}

TEST(an_answer_that_takes_minutes_to_arrive_neither_fails_nor_interrupts_a_call) {
  create_peers();
  sim_viewer *viewer = sim_watch(sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3), a, b);
  weir_dtls_settings dtls = sim_dtls_settings(a->certificate, true);
  weir_transport_start_dtls(b->transport, &dtls);
  for (int restart = 0; restart < 2; restart++) {
    sim_peer_gather(a);
    sim_peer_gather(b);
    sim_peer_learn_credentials(b, a, false);
    sim_peer_learn_candidates(b, a);
    sim_run(120 * WEIR_SECOND);
    sim_peer_learn_credentials(a, b, true);
    sim_secure(a, b);
  }
  sim_run(10 * WEIR_SECOND);
  CHECK(viewer->frames >= 130 * 50 - 2 && viewer->gaps == 0 && a->ice_state_changes == 2);
  sim_finish();
}

TEST(media_resumes_after_a_failure_longer_than_half_the_sequence_numbers) {
  create_peers();
  sim_connect(a, b);
  sim_viewer *viewer = sim_watch(sim_source_create(a->node, WEIR_CODEC_OPUS, 32e3), a, b);
  sim_run(WEIR_SECOND);
  set_links_down(true);
  sim_run(1400 * WEIR_SECOND);
  set_links_down(false);
  sim_start_ice(a, b);
  RUN_UNTIL(viewer->frames > 100, 2 * WEIR_SECOND);
  sim_finish();
}
