// A peer that holds the keys, and sends what it likes.
#include <stdlib.h>

#include "port/port.h"
#include "rtp/receiver.h"
#include "rtp/router.h"
#include "rtp/sender.h"
#include "support/victim.h"

static void write_rtcp(writer *out) {
  uint32_t ours = outbound->sender->ssrc;
  uint32_t theirs = inbound->sender->ssrc;
  rtcp_write_sender_report(out, theirs,
                           &(rtcp_sender_info){(uint64_t)test_random(UINT32_MAX) << 32, 1, 2, 3});
  rtcp_write_receiver_report(out, theirs,
                             &(rtcp_report_block){ours, .last_report = test_random(UINT32_MAX)});
  rtcp_write_remb(out, theirs, test_random(UINT32_MAX), &ours, 1);
  size_t start = rtcp_begin_feedback(out, RTCP_TRANSPORT_FEEDBACK, RTCP_NACK, theirs, ours);
  write_u32(out, (uint64_t)(outbound->sender->outbox.next - 17) << 16 | 0xffff);
  rtcp_end(out, start);
  rtcp_end(out, rtcp_begin_feedback(out, RTCP_PAYLOAD_FEEDBACK, RTCP_PLI, theirs, ours));
}

static void write_transport_feedback(writer *out) {
  size_t start = rtcp_begin_feedback(out, RTCP_TRANSPORT_FEEDBACK, RTCP_TWCC, 1, 2);
  write_u16(out, (uint64_t)victim->transport->controller.history.sent.first);
  write_u16(out, 3);
  write_u32(out, test_random(UINT32_MAX));
  write_u16(out, 0x4003);
  test_random_fill(write_space(out, 6), 6);
  rtcp_end(out, start);
}

TEST(spoilt_rtp_and_rtcp_harm_nothing) {
  static const weir_codec codecs[] = {WEIR_CODEC_VP8, WEIR_CODEC_H264, WEIR_CODEC_OPUS};
  const weir_bytes payloads[] = {from_hex("10 100000 9d012a"),
                                 from_hex("78 0002 6742 0002 68ce 0002 6588"), from_hex("7c85 88"),
                                 from_hex("7c45 80")};
  for (size_t i = 0; i < COUNT_OF(codecs); i++) {
    start_calls(codecs[i]);
    for (uint32_t round = 0; round < 40000; round++) {
      uint8_t buffer[256];
      writer out = writer_of(buffer, sizeof buffer);
      uint32_t kind = test_random(4);
      if (kind == 0) write_rtcp(&out);
      if (kind == 1) write_transport_feedback(&out);
      if (kind > 1) {
        write_rtp(&out, inbound->sender->ssrc,
                  (uint16_t)(inbound->receiver->stream->reorder.slots.end + test_random(2)),
                  round / 4 * 3000, payloads[test_random(COUNT_OF(payloads))]);
      }
      size_t size = 0;
      uint8_t *spoilt = mutated(written(&out), &size);
      (kind > 1 ? route_rtp : route_rtcp)(&victim->transport->rtp, bytes_of(spoilt, size));
      free(spoilt);
      sim_run(test_random(2000));
    }
    CHECK_BETWEEN(weir_usage_get().bytes, 0, 4 << 20);
    finish_calls();
  }
}

// Limit: A frame
// Limit: Packets held behind a missing one
TEST(a_frame_that_never_ends_or_never_fills_is_bounded) {
  static const uint8_t payload[4000] = {0x7c, 0x05};
  for (uint16_t step = 1; step <= 2; step++) {
    start_calls(WEIR_CODEC_H264);
    uint16_t sequence = (uint16_t)inbound->receiver->stream->reorder.slots.end;
    for (int round = 0; round < 10000; round++, sequence += step) {
      uint8_t buffer[sizeof payload + 64];
      writer out = writer_of(buffer, sizeof buffer);
      write_rtp(&out, inbound->sender->ssrc, sequence, 0, bytes_of(payload, sizeof payload));
      if (round == 0) buffer[out.size - sizeof payload + 1] |= 0x80;
      route_rtp(&victim->transport->rtp, written(&out));
      CHECK_BETWEEN(weir_usage_get().bytes, 0, 10 << 20);
    }
    finish_calls();
  }
}

// Limit: SSRCs that a transport can decrypt
TEST(a_flood_of_ssrcs_is_bounded_and_does_not_displace_the_stream) {
  start_calls(WEIR_CODEC_VP8);
  size_t before = weir_usage_get().bytes;
  for (uint32_t ssrc = 1 << 20; ssrc < (1 << 20) + 3000; ssrc++) {
    packet_buffer buffer;
    writer out = packet_writer(&buffer);
    write_rtp(&out, ssrc, 1, 1, bytes_of_text("noise"));
    rtp_session_send(&peer->transport->rtp, &out, false);
    sim_run(WEIR_MS);
  }
  sim_peer_read_stats(victim);
  CHECK(victim->received.ssrc == inbound->sender->ssrc && victim->received.frames_received > 115);
  CHECK_BETWEEN(weir_usage_get().bytes, 0, before + 300000);
  finish_calls();
}

// Limit: Keyframe requests passed on for one track
TEST(a_flood_of_nacks_and_plis_draws_little) {
  start_calls(WEIR_CODEC_VP8);
  inbound->picture_losses = 0;
  for (int round = 0; round < 10000; round++) {
    uint8_t buffer[256];
    writer out = writer_of(buffer, sizeof buffer);
    write_rtcp(&out);
    route_rtcp(&victim->transport->rtp, written(&out));
    sim_run(WEIR_MS);
  }
  sim_peer_read_stats(victim);
  CHECK_BETWEEN(victim->sent.retransmitted_packets_sent, 1, 10 * victim->sent.frames_sent);
  CHECK_BETWEEN(inbound->picture_losses, 1, 21);
  finish_calls();
}

static bool add_noise(sim_packet *packet) {
  sim_packet noise = *packet;
  uint8_t *spoilt = mutated(bytes_of(packet->data, packet->size), &noise.size);
  memcpy(noise.data, spoilt, noise.size);
  free(spoilt);
  noise.from.port += test_chance(0.5);
  sim_inject(&noise, test_random(20000));
  return true;
}

TEST(spoilt_copies_of_every_packet_do_not_disturb_a_call) {
  start_calls(WEIR_CODEC_VP8);
  sim_viewer_read(outbound, true);
  victim->node->in.filter = peer->node->in.filter = add_noise;
  sim_run(120 * WEIR_SECOND);
  CHECK(outbound->frames > 3550 && outbound->gaps == 0 && victim->ice_state_changes == 2);
  finish_calls();
}

TEST(a_retransmission_for_another_stream_does_not_derail_ours) {
  start_calls(WEIR_CODEC_VP8);
  uint8_t buffer[256];
  writer out = writer_of(buffer, sizeof buffer);
  write_rtp(&out, 777, 1, 1, (weir_bytes){0});
  buffer[1] = inbound->settings.codecs[0].rtx_payload_type;
  write_u16(&out, (uint64_t)inbound->sender->outbox.next + 20000);
  write_zeros(&out, 100);
  route_rtp(&victim->transport->rtp, written(&out));
  const weir_receiver_stats *stats = &inbound->receiver->stream->stats;
  uint64_t frames = stats->frames_received;
  RUN_UNTIL(stats->frames_received == frames + 29, WEIR_SECOND);
  finish_calls();
}
