// The bounds that we set inside libsrtp and around usrsctp.
#include "sctp/chunk.h"
#include "srtp/session.h"
#include "support/network.h"

void usrsctp_conninput(void *address, const void *packet, size_t size, uint8_t ecn);

static bool protects(srtp_session *session, uint16_t sequence) {
  _Alignas(4) uint8_t packet[12 + SRTP_SLACK_BYTES] = {0x80, 96, (uint8_t)(sequence >> 8),
                                                       (uint8_t)sequence};
  size_t size = 12;
  return srtp_session_protect(session, packet, &size, false);
}

TEST(a_packet_can_be_sent_again_until_1024_have_followed_it) {
  enum { AES_128_GCM = 7 };
  srtp_session *session = srtp_session_create(&(srtp_keys){.profile = AES_128_GCM});
  for (uint16_t sequence = 0; sequence <= 2000; sequence++) CHECK(protects(session, sequence));
  CHECK(protects(session, 2000 - 1023));
  CHECK(!protects(session, 2000 - 1024));
  CHECK(protects(session, 2001));
  srtp_session_destroy(session);
}

static void count_packet(void *count, weir_bytes packet) {
  (void)packet;
  ++*(unsigned *)count;
}

static void ignore_ready(void *count) {
  (void)count;
}

TEST(at_most_64_sctp_packets_wait_for_their_own_core) {
  static const stack_handlers handlers = {count_packet, ignore_ready};
  weir_core *own = sim_add_node(&(weir_callbacks){0})->core;
  weir_core *other = sim_add_node(&(weir_callbacks){0})->core;
  unsigned sent = 0;
  stack_enter(own);
  stack_address *address = stack_acquire(own, &handlers, &sent);
  stack_wake(address);
  stack_leave();

  // Each belongs to no association, and is answered with an ABORT.
  weir_bytes heartbeat = from_hex("1388 1388 00000001 00000000  04 00 0008 0001 0004");
  for (unsigned round = 1; round <= 2; round++) {
    stack_enter(other);
    for (int i = 0; i < 100; i++) usrsctp_conninput(address, heartbeat.data, heartbeat.size, 0);
    stack_leave();
    CHECK_EQUAL(sent, 64 * (round - 1));
    sim_run(20 * WEIR_MS);
    CHECK_EQUAL(sent, 64 * round);
  }

  stack_enter(own);
  stack_release(address);
  stack_leave();
  sim_end();
}
