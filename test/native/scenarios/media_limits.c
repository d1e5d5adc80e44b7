// Goes past the limits on media that only a peer can reach.
#include "rtp/receiver.h"
#include "rtp/router.h"
#include "rtp/sender.h"
#include "support/victim.h"
#include "weir_frames.h"

static uint16_t sequence;
static uint32_t timestamp;

// From here on the test speaks for the peer's source.
static void take_over(weir_codec codec) {
  start_calls(codec);
  sim_source_stop(peer_source);
  sim_run(100 * WEIR_MS);
  sequence = (uint16_t)inbound->sender->outbox.next;
  timestamp = inbound->sender->clock.last_ticks;
}

static void receive_from(uint32_t ssrc, weir_bytes payload) {
  enum { MARKER = 0x80 };
  static uint8_t buffer[8192];
  writer out = writer_of(buffer, sizeof buffer);
  write_rtp(&out, ssrc, sequence++, timestamp += 90, payload);
  buffer[1] |= MARKER;
  route_rtp(&victim->transport->rtp, written(&out));
}

static void receive_keyframe(void) {
  static const uint8_t keyframe[] = {0x10, 0x10, 0, 0, 0x9d, 0x01, 0x2a, 64, 0, 64, 0};
  receive_from(inbound->sender->ssrc, bytes_of(keyframe, sizeof keyframe));
}

static const weir_receiver_stats *received(void) {
  return &inbound->receiver->stream->stats;
}

// Limit: An Opus packet
TEST(an_opus_packet_too_large_to_forward_is_warned_of) {
  static const uint8_t packet[1101] = {0xf8};
  take_over(WEIR_CODEC_OPUS);
  receive_from(inbound->sender->ssrc, bytes_of(packet, sizeof packet - 1));
  CHECK(!victim->warning);
  receive_from(inbound->sender->ssrc, bytes_of(packet, sizeof packet));
  CHECK(victim->warning && strcmp(victim->warning, "frame-too-large") == 0);
  finish_calls();
}

// Limit: Packets held behind a missing one
TEST(repair_is_given_up_past_the_widest_gap_and_the_longest_run) {
  take_over(WEIR_CODEC_VP8);
  uint64_t frames = received()->frames_received;
  sequence += 1001;
  receive_keyframe();
  frames++;
  CHECK_EQUAL(received()->frames_received, frames);

  sequence += 1000;
  for (int held = 1000; held < 8192; held++) receive_keyframe();
  CHECK_EQUAL(received()->frames_received, frames);
  receive_keyframe();
  CHECK_EQUAL(received()->frames_received, frames + 7193);
  finish_calls();
}

// Limit: The wait for a missing packet
TEST(a_packet_that_never_comes_is_waited_for_only_so_long) {
  static const struct {
    bool nack;
    weir_time target, wait;
  } cases[] = {
      {true, 0, 400 * WEIR_MS}, {false, 0, 60 * WEIR_MS}, {true, WEIR_SECOND, WEIR_SECOND}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    take_over(WEIR_CODEC_VP8);
    inbound->settings.codecs[0].nack = cases[i].nack;
    inbound->settings.jitter_buffer_target = cases[i].target;
    weir_receiver_configure(inbound->receiver, victim->transport, &inbound->settings);
    weir_receiver_stats before = *received();
    sequence++;
    receive_keyframe();
    sim_run(cases[i].wait - WEIR_MS);
    CHECK_EQUAL(received()->frames_received, before.frames_received);
    sim_run(10 * WEIR_MS);
    CHECK_EQUAL(received()->frames_received, before.frames_received + 1);
    CHECK((received()->nack_count > before.nack_count) == cases[i].nack);
    finish_calls();
  }
}

// Limit: SSRCs that a receiver follows
TEST(a_second_ssrc_takes_over_only_from_a_silent_one) {
  take_over(WEIR_CODEC_OPUS);
  receive_from(inbound->sender->ssrc, from_hex("f8"));
  sim_run(199 * WEIR_MS);
  receive_from(77, from_hex("f8"));
  CHECK(received()->ssrc == inbound->sender->ssrc);
  sim_run(WEIR_MS);
  receive_from(77, from_hex("f8"));
  CHECK_EQUAL(received()->ssrc, 77);
  finish_calls();
}

// Limit: Contributing and synchronization sources
TEST(only_the_newest_sources_are_kept) {
  take_over(WEIR_CODEC_OPUS);
  for (uint32_t source = 1; source <= 100; source++) {
    uint8_t buffer[32];
    writer out = writer_of(buffer, sizeof buffer);
    write_u16(&out, 0x8100 | inbound->settings.codecs[0].payload_type);
    write_u16(&out, sequence++);
    write_u64(&out, (uint64_t)timestamp << 32 | inbound->sender->ssrc);
    write_u32(&out, source);
    write_u8(&out, 0xf8);
    route_rtp(&victim->transport->rtp, written(&out));
  }
  weir_source sources[WEIR_MAX_SOURCES];
  CHECK_EQUAL(weir_receiver_sources(inbound->receiver, sources), 32);
  CHECK(sources[1].id == 100 && sources[31].id == 70);
  finish_calls();
}

// Limit: Parameter sets kept
TEST(endless_parameter_sets_are_bounded) {
  take_over(WEIR_CODEC_H264);
  weir_sender_set_track(outbound->sender, NULL);
  sim_viewer_read(inbound, victim->takes_anything = true);
  for (int round = 0; round < 20; round++) {
    uint8_t sets[8000];
    memset(sets, 0x55, sizeof sets);
    sets[0] = 0x68;
    sets[1] = (uint8_t)(0x08 + round);
    receive_from(inbound->sender->ssrc, bytes_of(sets, sizeof sets));
  }
  const parameter_sets *kept = &inbound->receiver->stream->depacketizer.parameters;
  CHECK_BETWEEN(kept->of_kind[PICTURE_SET]->size, 8000, 16 * 1024);
  finish_calls();
}

static uint64_t resends_after_asking(uint16_t wanted, int times) {
  uint64_t before = outbound->sender->stats.retransmitted_packets_sent;
  for (; times > 0; times--) {
    uint8_t buffer[16];
    writer out = writer_of(buffer, sizeof buffer);
    rtcp_begin_feedback(&out, RTCP_TRANSPORT_FEEDBACK, RTCP_NACK, 1, outbound->sender->ssrc);
    write_u32(&out, (uint32_t)wanted << 16);
    rtcp_end(&out, 0);
    route_rtcp(&victim->transport->rtp, written(&out));
    sim_run(30 * WEIR_MS);
  }
  return outbound->sender->stats.retransmitted_packets_sent - before;
}

// Limit: History for retransmission
TEST(a_packet_is_sent_again_only_so_often_and_for_so_long) {
  start_calls(WEIR_CODEC_VP8);
  sim_run(5 * WEIR_SECOND);
  uint16_t last = (uint16_t)(outbound->sender->outbox.next - 1);
  CHECK_EQUAL(resends_after_asking(last, 20), 10);
  sim_run(3 * WEIR_SECOND);
  CHECK_EQUAL(resends_after_asking(last + 1, 1), 0);
  finish_calls();
}

// Limit: Video waiting for a viewer's link
TEST(a_viewer_is_kept_only_so_many_packets) {
  start_calls(WEIR_CODEC_VP8);
  peer->takes_anything = true;
  weir_track *track = weir_track_create(victim->node->core, true, NULL);
  weir_sender_set_track(outbound->sender, NULL);
  weir_sender_set_track(outbound->sender, track);
  for (int round = 0; round < 5; round++) {
    weir_frame *frame = weir_frame_create(WEIR_MAX_FRAME_BYTES);
    frame->codec = WEIR_CODEC_VP8;
    frame->key = round == 0;
    weir_track_write_frame(track, frame);
    weir_frame_unref(frame);
  }
  CHECK(outbound->sender->awaits_keyframe);
  CHECK_BETWEEN(weir_usage_get().bytes, 8 << 20, 20 << 20);
  weir_sender_set_track(outbound->sender, NULL);
  weir_track_destroy(track);
  finish_calls();
}

// Limit: A received SRTP packet
TEST(an_oversized_srtp_packet_is_ignored_and_counted) {
  _Alignas(4) static uint8_t packet[8193] = {0x80};
  start_calls(WEIR_CODEC_VP8);
  const weir_transport_stats *stats = &victim->transport->stats;
  uint64_t ignored = stats->packets_ignored;
  CHECK(!rtp_session_receive(&victim->transport->rtp, packet, sizeof packet));
  CHECK(stats->packets_ignored == ignored + 1 && stats->srtp_failed_authentication == 0);
  finish_calls();
}
