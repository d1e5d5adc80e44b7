// The bounds that we set inside libsrtp.
#include "srtp/session.h"
#include "support/test.h"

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
