// A shared port, and a sender who forges the source address of a bystander.
#include "connection/connection.h"
#include "stun/message.h"
#include "support/media.h"

enum { SHARED_PORT = 4000 };

static sim_peer *server, *client, *bystander;
static sim_viewer *viewer;
static size_t forged_bytes;

static void start_call(bool lite) {
  server = sim_peer_create(NULL);
  client = sim_peer_create(NULL);
  bystander = sim_peer_create(NULL);
  server->ice.udp_port = SHARED_PORT;
  server->ice.lite = lite;
  sim_connect(client, server);
  viewer = sim_watch(sim_source_create(server->node, WEIR_CODEC_VP8, 100e3), server, client);
  sim_run(WEIR_SECOND);
  forged_bytes = 0;
}

static weir_address bystander_at(unsigned port) {
  weir_address address = bystander->node->v4;
  address.port = (uint16_t)port;
  return address;
}

static void forge(weir_address from, weir_bytes bytes) {
  sim_packet packet = {.from = from, .to = server->candidates[0].address, .size = bytes.size};
  memcpy(packet.data, bytes.data, bytes.size);
  sim_inject(&packet, 0);
  forged_bytes += bytes.size + IP_AND_UDP_BYTES;
}

// The shortest that nominates its pair above all others.
static void forge_check(weir_address from, const sim_peer *to, const char *password) {
  uint8_t buffer[128];
  writer name = writer_of(buffer + 100, 28);
  write_bytes(&name, bytes_of_text(to->ice.credentials.ufrag));
  write_u8(&name, ':');
  writer out = writer_of(buffer, 100);
  stun_begin(&out, STUN_BINDING, STUN_REQUEST, bytes_of_text("twelve bytes"));
  stun_add(&out, STUN_USERNAME, written(&name));
  stun_add_uint(&out, STUN_PRIORITY, INT32_MAX, 4);
  stun_add(&out, STUN_USE_CANDIDATE, (weir_bytes){0});
  stun_add_integrity(&out, bytes_of_text(password));
  forge(from, written(&out));
}

TEST(without_the_password_a_shared_port_sends_nothing_and_keeps_nothing) {
  start_call(false);
  sim_viewer_read(viewer, false);
  weir_sender_set_track(viewer->sender, NULL);
  size_t before = weir_usage_get().bytes;
  const weir_bytes packets[] = {from_hex("0001 0000 2112a442 000000000000000000000000"),
                                from_hex("16 fefd 0000 000000000000 0001 01"),
                                from_hex("80c8 0001 00000001 00000000")};
  for (unsigned port = 1; port <= 1000; port++) {
    forge_check(bystander_at(port), server, "a guess");
    forge(bystander_at(port), packets[port % COUNT_OF(packets)]);
    sim_run(WEIR_MS);
  }
  CHECK_EQUAL(bystander->node->in.bytes, 0);
  CHECK_BETWEEN(weir_usage_get().bytes, 0, before);
  sim_finish();
}

TEST(with_the_password_a_forged_address_gets_three_times_its_bytes_and_no_media) {
  for (int round = 0; round < 4; round++) {
    start_call(round % 2);
    for (unsigned i = 0; i < 300; i++) {
      forge_check(bystander_at(round < 2 ? 1 + i : 1), server, server->ice.credentials.password);
      sim_run(100 * WEIR_MS);
    }
    sim_run(20 * WEIR_SECOND);
    CHECK_BETWEEN(bystander->node->in.bytes, 1, 3 * forged_bytes + 11000);
    CHECK(viewer->frames > 1500 && viewer->gaps == 0);
    sim_finish();
  }
}

TEST(one_client_cannot_take_over_the_address_of_another) {
  for (int lite = 0; lite < 2; lite++) {
    start_call(lite);
    sim_viewer *upload =
        sim_watch(sim_source_create(client->node, WEIR_CODEC_OPUS, 32e3), client, server);
    sim_peer *second = sim_peer_create(server->node);
    second->ice = server->ice;
    sim_connect(bystander, second);
    for (int i = 0; i < 100; i++) {
      forge_check(client->candidates[0].address, second, second->ice.credentials.password);
      sim_run(100 * WEIR_MS);
    }
    CHECK(upload->frames > 495 && upload->gaps == 0);
    sim_finish();
  }
}

TEST(a_lite_server_on_a_shared_port_loses_nothing_to_a_restart) {
  start_call(true);
  sim_viewer *upload =
      sim_watch(sim_source_create(client->node, WEIR_CODEC_OPUS, 32e3), client, server);
  for (int shared = 0; shared < 3; shared++) {
    client->ice.udp_port = shared ? SHARED_PORT : 0;
    sim_start_ice(client, server);
    sim_run(20 * WEIR_SECOND);
  }
  sim_peer_read_stats(server);
  CHECK_EQUAL(server->stats.selected_pair_changes, 4);
  CHECK(upload->frames > 2995 && upload->gaps == 0 && viewer->gaps == 0);
  sim_finish();
}

TEST(checks_to_a_flood_of_candidates_keep_to_their_pace) {
  server = sim_peer_create(NULL);
  bystander = sim_peer_create(NULL);
  sim_peer_gather(server);
  weir_transport_set_remote_ice(server->transport, &(weir_ice_credentials){"name", "word"}, true);
  for (unsigned port = 1; port <= 1000; port++) {
    weir_transport_add_candidate(server->transport,
                                 &(weir_candidate){.priority = 1, .address = bystander_at(port)});
  }
  for (int second = 0; second < 20; second++) {
    sim_link_reset_counts(&bystander->node->in);
    sim_run(WEIR_SECOND);
    CHECK_BETWEEN(bystander->node->in.bytes, second < 15, second < 18 ? 105 * 120 : 0);
  }
  sim_finish();
}

TEST(an_early_handshake_stays_within_the_allowance_and_the_call_still_connects) {
  enum { CHECKS = 2000 };
  server = sim_peer_create(NULL);
  client = sim_peer_create(NULL);
  bystander = sim_peer_create(NULL);
  sim_peer_gather(server);
  sim_peer_gather(client);
  sim_peer_learn_credentials(server, client, false);
  weir_dtls_settings settings = sim_dtls_settings(client->certificate, true);
  weir_transport_start_dtls(server->transport, &settings);
  for (unsigned i = 0; i < CHECKS; i++) {
    forge_check(bystander_at(1 + i % 20), server, server->ice.credentials.password);
    sim_run(5 * WEIR_MS);
  }
  sim_peer_read_stats(server);
  CHECK_EQUAL(server->stats.traffic.packets_sent, 1);
  CHECK_BETWEEN(bystander->node->in.bytes, 1, 3 * (double)forged_bytes + 11000);
  sim_peer_learn_credentials(client, server, true);
  sim_peer_learn_candidates(client, server);
  weir_time started_at = sim_now();
  sim_secure(client, server);
  CHECK_BETWEEN(sim_now() - started_at, 0, 100 * WEIR_MS);
  sim_finish();
}
