#include "rtcp/twcc.h"
#include "rtp/packet.h"
#include "sctp/crc32c.h"
#include "sctp/dcep.h"
#include "support/test.h"

TEST(reads_contributing_sources_extensions_and_padding) {
  weir_extension_ids ids = {.mid = 1, .transport_sequence = 3, .audio_level = 2};
  rtp_packet packet;
  CHECK(rtp_parse(
      &packet,
      from_hex("b1ef 1234 00000001 00000002 0000000a bede0003 11 6162 00 20 85 90 ff 31 0102 00"
               "aabbcc 000003"),
      &ids));
  CHECK(packet.marker && packet.payload_type == 111 && packet.sequence == 0x1234);
  CHECK(packet.timestamp == 1 && packet.ssrc == 2 &&
        bytes_equal(packet.csrcs, from_hex("0000000a")));
  CHECK(bytes_equal(packet.extensions.mid, bytes_of_text("ab")));
  CHECK(packet.extensions.audio_level == 0x85 && packet.extensions.transport_sequence == 0x102);
  CHECK(packet.extensions.absolute_send_time == -1 &&
        bytes_equal(packet.payload, from_hex("aabbcc")));
  CHECK(!rtp_parse(&packet, from_hex("a06f 1234 00000001 00000002 aa03"), &ids));
  CHECK(!rtp_parse(&packet, from_hex("906f 1234 00000001 00000002 bede0002 00000000"), &ids));
}

TEST(a_header_survives_a_round_trip_in_either_extension_form) {
  for (int round = 0; round < 2000; round++) {
    uint8_t base = (uint8_t)(1 + test_random(test_chance(0.5) ? 8 : 247));
    weir_extension_ids ids = {base, base + 1, base + 2, base + 3, base + 4, base + 5, base + 6};
    rtp_packet in = {.sequence = (uint16_t)test_random(65536),
                     .ssrc = test_random(UINT32_MAX),
                     .extensions = {bytes_of("0123456789abcdef0123456789abcdef", test_random(33)),
                                    bytes_of("0123456789abcdef", test_random(17)),
                                    bytes_of("fedcba9876543210", test_random(17)),
                                    (int32_t)test_random(65537) - 1, (int32_t)test_random(3) - 1,
                                    (int32_t)test_random(3) - 1, (int32_t)test_random(5) - 1}};
    uint8_t buffer[128];
    writer out = writer_of(buffer, sizeof buffer);
    rtp_write_header(&out, &in, &ids);
    rtp_packet back;
    CHECK(!out.failed && rtp_parse(&back, written(&out), &ids) && back.payload.size == 0);
    CHECK(back.sequence == in.sequence && back.ssrc == in.ssrc);
    CHECK(bytes_equal(back.extensions.mid, in.extensions.mid));
    CHECK_EQUAL(back.extensions.transport_sequence, in.extensions.transport_sequence);
    CHECK_EQUAL(back.extensions.absolute_send_time, in.extensions.absolute_send_time);
    CHECK(bytes_equal(back.extensions.rid, in.extensions.rid));
    CHECK(bytes_equal(back.extensions.repaired_rid, in.extensions.repaired_rid));
    CHECK_EQUAL(back.extensions.orientation, in.extensions.orientation);
    CHECK_EQUAL(back.extensions.audio_level, in.extensions.audio_level);
  }
}

TEST(ntp_time_holds_across_the_end_of_its_era) {
  CHECK(ntp_of(WEIR_SECOND / 2) == 0x83aa7e8080000000);
  for (int round = 0; round < 1000; round++) {
    weir_time wall = test_random(4000000000) * WEIR_SECOND + test_random(1000000);
    CHECK(wall_of_ntp(ntp_of(wall)) == wall);
  }
}

// Returns how many packets the report covered.
static unsigned check_report(weir_bytes bytes, const weir_time *arrivals, uint16_t first) {
  reader compound = reader_of(bytes);
  rtcp_packet packet;
  arrival_report report;
  CHECK(rtcp_next(&compound, &packet) && compound.left == 0 &&
        read_u64(&packet.body) == 0x100000002);
  CHECK(arrival_report_open(&report, packet.body, 0));
  for (unsigned i = 0; i < report.count; i++) {
    weir_time expected = arrivals[(uint16_t)(report.first_sequence + i - first)];
    weir_time found = 0;
    CHECK(arrival_report_next(&report, &found) == (expected != 0));
    if (expected) CHECK_BETWEEN(found - expected, -250, 250);
  }
  return report.count;
}

TEST(transport_feedback_tells_every_arrival_to_a_quarter_millisecond) {
  for (int round = 0; round < 200; round++) {
    weir_time arrivals[1500] = {0};
    uint16_t first = (uint16_t)(65000 + test_random(1000));
    uint32_t count = 1 + test_random(COUNT_OF(arrivals));
    double loss = test_random(4) * 0.2;
    arrival_log log;
    arrival_log_init(&log);
    weir_time now = 100 * WEIR_SECOND;
    for (uint32_t i = 0; i < count; i++) {
      now += test_random(test_chance(0.01) ? 12000000 : 3000);
      if (i > 0 && i < count - 1 && test_chance(loss)) continue;
      arrivals[i] = now + (test_chance(0.1) ? test_random(100000) : 0);
      arrival_log_add(&log, (uint16_t)(first + i), arrivals[i]);
    }
    uint8_t buffer[1100];
    for (writer out = writer_of(buffer, sizeof buffer); arrival_log_write(&log, &out, 1, 2);
         out.size = 0) {
      CHECK(!out.failed);
      count -= check_report(written(&out), arrivals, first);
    }
    CHECK_EQUAL(count, 0);
    arrival_log_release(&log);
  }
}

TEST(reads_one_bit_status_vectors_and_refuses_a_short_report) {
  arrival_report report;
  weir_time at = 0;
  CHECK(arrival_report_open(&report, reader_of(from_hex("0064 0003 000001 07 a800 04 08")), 0));
  CHECK(arrival_report_next(&report, &at) && at == 65 * WEIR_MS);
  CHECK(!arrival_report_next(&report, &at));
  CHECK(arrival_report_next(&report, &at) && at == 67 * WEIR_MS);
  CHECK(!arrival_report_open(&report, reader_of(from_hex("0064 0003 000001 07 a800 04")), 0));
}

// RFC 3720 §B.4
TEST(crc32c_matches_the_rfc) {
  uint8_t bytes[32];
  uint32_t crc = crc32c_of(bytes_of(memset(bytes, 0, sizeof bytes), sizeof bytes));
  CHECK(bytes_equal(bytes_of(&crc, sizeof crc), from_hex("aa 36 91 8a")));
  crc = crc32c_of(bytes_of_text("123456789"));
  CHECK(bytes_equal(bytes_of(&crc, sizeof crc), from_hex("83 92 06 e3")));
}

TEST(reads_a_channel_open_and_refuses_every_truncation_of_it) {
  weir_bytes open = from_hex("03 82 0100 000001f4 0002 0001 6869 78");
  weir_channel_settings settings;
  CHECK(dcep_parse_open(open, &settings) && !settings.ordered);
  CHECK(settings.reliability == WEIR_LIMITED_LIFETIME && settings.limit == 500);
  CHECK(bytes_equal(settings.label, bytes_of_text("hi")));
  weir_frame *again = dcep_create_open(&settings);
  CHECK(bytes_equal(bytes_of(again->data, again->size), open));
  weir_frame_unref(again);
  while (open.size-- > 0) CHECK(!dcep_parse_open(open, &settings));
}
