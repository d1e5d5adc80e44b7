// The counters, against what the simulated link is known to have done.
#include "port/port.h"
#include "rtp/packet.h"
#include "support/media.h"

static sim_peer *a, *b;
static sim_source *source;
static sim_viewer *viewer;

static void read_stats(void) {
  sim_peer_read_stats(a);
  sim_peer_read_stats(b);
}

// Without transport-wide feedback, so that no probe adds to the counts.
static void watch(double bitrate, double max_bitrate) {
  a = sim_peer_create(NULL);
  b = sim_peer_create(NULL);
  sim_connect(a, b);
  source = sim_source_create(a->node, WEIR_CODEC_VP8, bitrate);
  viewer = sim_viewer_create(a, b, source->codec);
  viewer->settings.codecs[0].transport_cc = viewer->settings.codecs[0].remb = false;
  viewer->settings.max_bitrate = max_bitrate;
  sim_viewer_start(viewer, source->track);
  sim_viewer_read(viewer, true);
  sim_run(2 * WEIR_SECOND);
  read_stats();
}

static bool (*mishap)(sim_packet *packet, size_t payload_size);
static unsigned mishaps_left, packets_seen;
static size_t bytes_affected;

// Far enough apart for each to be dealt with alone.
static bool now_and_then(sim_packet *packet) {
  enum { GCM_TAG_BYTES = 16 };
  rtp_packet header;
  if (!is_srtp(packet->data[0]) || is_rtcp(packet->data) ||
      !rtp_parse(&header, bytes_of(packet->data, packet->size), &(weir_extension_ids){0}) ||
      header.payload_type % 2 || ++packets_seen % 30 || mishaps_left == 0) {
    return true;
  }
  mishaps_left--;
  bytes_affected += header.payload.size - GCM_TAG_BYTES;
  return mishap(packet, header.payload.size);
}

static void suffer(bool (*each)(sim_packet *packet, size_t payload_size), unsigned count) {
  mishap = each;
  mishaps_left = count;
  bytes_affected = 0;
  b->node->in.filter = now_and_then;
  RUN_UNTIL(mishaps_left == 0, 20 * WEIR_SECOND);
  sim_run(2 * WEIR_SECOND);
  read_stats();
}

static bool lose(sim_packet *packet, size_t payload_size) {
  (void)packet;
  return payload_size == 0;
}

static bool repeat(sim_packet *packet, size_t payload_size) {
  sim_inject(packet, 15 * WEIR_MS);
  return payload_size > 0;
}

static bool corrupt(sim_packet *packet, size_t payload_size) {
  packet->data[packet->size - payload_size] ^= 1;
  return true;
}

static bool hold_past_its_repair(sim_packet *packet, size_t payload_size) {
  sim_inject(packet, 200 * WEIR_MS);
  return payload_size == 0;
}

TEST(each_lost_packet_counts_as_one_nack_and_one_retransmission) {
  watch(600e3, 0);
  suffer(lose, 5);
  CHECK_EQUAL(b->received.packets_lost, 5);
  CHECK_EQUAL(b->received.nack_count, 5);
  CHECK_EQUAL(a->sent.nack_count, 5);
  CHECK_EQUAL(a->sent.retransmitted_packets_sent, 5);
  CHECK_EQUAL(a->sent.retransmitted_bytes_sent, bytes_affected);
  CHECK_EQUAL(b->received.retransmitted_bytes_received, bytes_affected);
  CHECK_EQUAL(b->received.assembly.frames_dropped, 0);
  sim_finish();
}

TEST(repeated_corrupt_and_late_packets_are_counted_apart) {
  watch(600e3, 0);
  suffer(repeat, 3);
  suffer(corrupt, 4);
  suffer(hold_past_its_repair, 5);
  CHECK_EQUAL(b->received.packets_duplicated, 3);
  CHECK_EQUAL(b->received.packets_failed_decryption, 4);
  CHECK_EQUAL(b->received.packets_discarded, 5);
  sim_finish();
}

TEST(frames_that_a_loss_makes_useless_count_as_dropped) {
  watch(600e3, 0);
  viewer->settings.codecs[0].nack = false;
  weir_receiver_configure(viewer->receiver, b->transport, &viewer->settings);
  uint32_t missed_before = source->frames_written - viewer->frames;
  uint64_t requests_before = b->received.pli_count;
  suffer(lose, 1);
  sim_source_stop(source);
  sim_run(WEIR_SECOND);
  read_stats();
  CHECK(b->received.assembly.frames_dropped > 1);
  CHECK_BETWEEN(source->frames_written - viewer->frames - b->received.assembly.frames_dropped, 0,
                missed_before);
  CHECK_EQUAL(b->received.pli_count - requests_before, 1);
  CHECK_EQUAL(a->sent.pli_count, b->received.pli_count);
  sim_finish();
}

TEST(assembly_takes_as_long_as_the_link_takes_between_a_frames_packets) {
  watch(100e3, 0);
  CHECK_EQUAL(b->received.assembly.frames, viewer->frames);
  CHECK_EQUAL(b->received.assembly.frames_of_many_packets, 0);
  CHECK_EQUAL(b->received.assembly.total_delay, 0);

  source->bitrate = 30 * 8 * 3000;  // three packets, each about 1,070 bytes on the link
  b->node->in.bitrate = 2e6;
  b->node->in.queue = WEIR_SECOND;
  sim_run(10 * WEIR_SECOND);
  read_stats();
  weir_time frames = (weir_time)b->received.assembly.frames_of_many_packets;
  CHECK_BETWEEN(frames, 298, 301);
  CHECK_BETWEEN(b->received.assembly.total_time, 8200 * frames, 8700 * frames);
  CHECK_EQUAL(b->received.assembly.total_delay, b->received.assembly.total_time);

  // The frames behind a hole are whole, and wait all the same.
  suffer(lose, 5);
  CHECK(b->received.assembly.total_delay > b->received.assembly.total_time);
  sim_finish();
}

TEST(the_frame_rate_is_that_of_the_last_second_read_or_not) {
  watch(300e3, 0);
  CHECK_BETWEEN(a->sent.picture.frames_per_second, 30, 31);
  CHECK_BETWEEN(b->received.picture.frames_per_second, 30, 31);
  sim_viewer_read(viewer, false);
  source->interval = WEIR_SECOND / 10;
  sim_run(2 * WEIR_SECOND);
  read_stats();
  CHECK_EQUAL(a->sent.picture.frames_per_second, 10);
  CHECK_EQUAL(b->received.picture.frames_per_second, 10);

  sim_source_stop(source);
  sim_run(2 * WEIR_SECOND);
  read_stats();
  CHECK_EQUAL(a->sent.picture.frames_per_second + b->received.picture.frames_per_second, 0);
  CHECK_BETWEEN(sim_now() - b->received.last_packet_received, 1990 * WEIR_MS, 2090 * WEIR_MS);
  sim_finish();
}

TEST(a_huge_frame_is_one_far_above_the_target_and_waits_for_the_pacer) {
  watch(480e3, 480e3);  // 2,000 bytes a frame
  weir_sender_stats before = a->sent;
  CHECK_EQUAL(before.huge_frames_sent + (uint64_t)before.total_packet_send_delay, 0);
  static const size_t sizes[] = {4500, 5500, 110000};
  for (size_t i = 0; i < COUNT_OF(sizes); i++) {
    source->keyframe_bytes = sizes[i];
    source->keyframe_due = true;
    sim_run(2 * WEIR_SECOND);
  }
  read_stats();
  CHECK_EQUAL(a->sent.huge_frames_sent, 2);
  CHECK_BETWEEN(a->sent.total_encoded_bytes_target - before.total_encoded_bytes_target, 358e3,
                362e3);
  // At 10 Mbit/s on the wire, the 85 packets that follow the first burst wait 45 ms on average.
  CHECK_BETWEEN(a->sent.total_packet_send_delay, 3300 * WEIR_MS, 4300 * WEIR_MS);
  sim_finish();
}
