// The messages in hex are the test vectors of RFC 5769.
#include <stdlib.h>

#include "stun/message.h"
#include "support/test.h"
#include "turn/link.h"

static const char password[] = "VOkJxbRl1RmTxUk/WvJxBt";
static const char request[] =
    "00010058 2112a442 b7e7a701 bc34d686 fa87dfae 80220010 5354554e 20746573 7420636c 69656e74"
    "00240004 6e0001ff 80290008 932ff9b1 51263b36 00060009 6576746a 3a683676 59202020 00080014"
    "9aeaa70c bfd8cb56 781ef2b5 b2d3f249 c1b571a2 80280004 e57a3bcf";
static const char ipv4_response[] =
    "0101003c 2112a442 b7e7a701 bc34d686 fa87dfae 8022000b 74657374 20766563 746f7220 00200008"
    "0001a147 e112a643 00080014 2b91f599 fd9e90c3 8c7489f9 2af9ba53 f06be7d7 80280004 c07d4c96";
static const char ipv6_response[] =
    "01010048 2112a442 b7e7a701 bc34d686 fa87dfae 8022000b 74657374 20766563 746f7220 00200014"
    "0002a147 0113a9fa a5d3f179 bc25f4b5 bed2b9d9 00080014 a382954e 4be67bf1 1784c97c 8292c275"
    "bfe3ed41 80280004 c8fb0b4c";

TEST(reads_the_rfc_request) {
  stun_message message;
  CHECK(stun_parse(&message, from_hex(request)));
  CHECK(message.kind == STUN_REQUEST && message.method == STUN_BINDING);
  CHECK(bytes_equal(message.username, bytes_of_text("evtj:h6vY")));
  CHECK(message.priority == 0x6e0001ff && message.controlled && !message.use_candidate);
  CHECK(message.tie_breaker == 0x932ff9b151263b36);
  CHECK(stun_is_authentic(&message, bytes_of_text(password)));
  CHECK(!stun_is_authentic(&message, bytes_of_text("another")));
}

static void check_response(const char *hex, weir_address expected) {
  weir_bytes vector = from_hex(hex);
  stun_message message;
  CHECK(stun_parse(&message, vector) && stun_is_authentic(&message, bytes_of_text(password)));
  CHECK(message.kind == STUN_SUCCESS && address_equal(&message.mapped, &expected));

  // The vector pads its first attribute with a space, so that one is taken as it is.
  uint8_t buffer[128];
  writer out = writer_of(buffer, sizeof buffer);
  stun_begin(&out, STUN_BINDING, STUN_SUCCESS, message.id);
  write_bytes(&out, bytes_of(vector.data + STUN_HEADER_BYTES, 16));
  stun_add_xor_address(&out, STUN_XOR_MAPPED_ADDRESS, &expected);
  stun_add_integrity(&out, bytes_of_text(password));
  stun_add_fingerprint(&out);
  CHECK(bytes_equal(written(&out), vector));
}

TEST(reads_and_writes_the_rfc_responses) {
  check_response(ipv4_response, (weir_address){{192, 0, 2, 1}, 32853, 4});
  weir_address v6 = {.port = 32853, .family = 6};
  memcpy(v6.ip, from_hex("2001 0db8 1234 5678 0011 2233 4455 6677").data, sizeof v6.ip);
  check_response(ipv6_response, v6);
}

TEST(no_change_to_a_signed_message_passes) {
  weir_bytes vector = from_hex(request);
  size_t signed_size = vector.size - 8;
  for (int round = 0; round < 20000; round++) {
    size_t size = 0;
    uint8_t *changed = mutated(vector, &size);
    // Without its fingerprint, or that would catch every change before the parser met it.
    size = MIN_OF(size, signed_size);
    if (size >= STUN_HEADER_BYTES) changed[3] = (uint8_t)(size - STUN_HEADER_BYTES);
    stun_message message;
    if (stun_parse(&message, bytes_of(changed, size)) &&
        stun_is_authentic(&message, bytes_of_text(password))) {
      CHECK(
          bytes_equal(bytes_of(changed + 4, size - 4), bytes_of(vector.data + 4, signed_size - 4)));
    }
    free(changed);
  }
}

TEST(ignores_what_follows_the_signature) {
  uint8_t buffer[128];
  writer out = writer_of(buffer, sizeof buffer);
  stun_begin(&out, STUN_BINDING, STUN_REQUEST, bytes_of_text("twelve bytes"));
  stun_add_integrity(&out, bytes_of_text(password));
  stun_add(&out, STUN_USE_CANDIDATE, (weir_bytes){0});
  stun_message message;
  CHECK(stun_parse(&message, written(&out)) &&
        stun_is_authentic(&message, bytes_of_text(password)));
  CHECK(!message.use_candidate);
}

static void check_framing(bool turn, weir_bytes stream, weir_bytes expected) {
  framer cutter = {.measure = turn ? turn_message_size : NULL};
  unsigned count = 0;
  for (reader all = reader_of(stream); all.left > 0;) {
    reader piece = reader_of(read_bytes(&all, 1 + test_random((uint32_t)MIN_OF(all.left, 300))));
    size_t size = 0;
    for (uint8_t *packet = NULL; (packet = framer_next(&cutter, &piece, &size)); count++) {
      CHECK(bytes_equal(bytes_of(packet, size), expected) && (uintptr_t)packet % 4 == 0);
    }
  }
  CHECK_EQUAL(count, 50);
}

TEST(a_stream_gives_the_same_packets_however_it_is_cut) {
  const weir_bytes packets[] = {from_hex(request), from_hex("4000 0005 0102030405 000000")};
  for (size_t round = 0; round < 40; round++) {
    bool turn = round % 4 < 2;
    weir_bytes packet = packets[round % 2];
    uint8_t buffer[8192];
    writer out = writer_of(buffer, sizeof buffer);
    for (int i = 0; i < 50; i++) {
      if (!turn) write_u16(&out, packet.size);
      write_bytes(&out, packet);
    }
    check_framing(turn, written(&out), packet);
  }
}

TEST(a_stream_of_something_else_breaks_at_once) {
  for (int turn = 0; turn <= 1; turn++) {
    framer cutter = {.measure = turn ? turn_message_size : NULL};
    reader in = reader_of(bytes_of_text("GET / HTTP/1.1\r\n"));
    size_t size = 0;
    CHECK(!framer_next(&cutter, &in, &size) && cutter.broken);
  }
}
