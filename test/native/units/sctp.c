// Seeded property tests of SCTP's parsers and buffers.
#include <stdlib.h>
#include <time.h>

#include "base/memory.h"
#include "sctp/crc32c.h"
#include "sctp/init.h"
#include "sctp/packet.h"
#include "sctp/reassembly.h"
#include "sctp/scoreboard.h"
#include "sctp/tsn_map.h"
#include "support/test.h"

TEST(the_checksum_is_the_same_with_and_without_the_instruction) {
  uint8_t bytes[1200];
  for (int i = 0; i < 500; i++) {
    weir_bytes some = bytes_of(bytes, test_random(sizeof bytes));
    test_random_fill(bytes, some.size);
    CHECK(crc32c_by_table(some) == crc32c_of(some));
  }
}

static void check_packet(void *path, weir_bytes packet) {
  uint32_t tag = 0;
  for (size_t bit = 0; bit <= 8 * packet.size; bit++) {
    uint8_t *copy = exact_copy(packet);
    if (bit < 8 * packet.size) copy[bit / 8] ^= 1 << bit % 8;
    CHECK(sctp_packet_check(path, copy, packet.size, &tag) == (bit == 8 * packet.size));
    free(copy);
  }
  CHECK_EQUAL(tag, 7);
  ((sctp_path *)path)->peer_tag = 0;
}

TEST(a_packet_with_any_bit_wrong_is_refused) {
  sctp_path path = {check_packet, &path, 5000, 5000, 7, false};
  sctp_bundler bundler;
  sctp_bundler_init(&bundler, &path);
  sctp_bundler_add(&bundler, HEARTBEAT, from_hex("0001 0005 ff"));
  sctp_bundler_add(&bundler, COOKIE_ACK, (weir_bytes){0});
  sctp_bundler_flush(&bundler);
  CHECK(path.peer_tag == 0);
}

// The example in the SNAP draft.
#define CHROMIUM_INIT "0100001e 896cdd1d 00500000 ffffffff e079651d c0000004 80080006 82c0"

TEST(reads_the_init_of_a_browser_and_survives_any_change_to_it) {
  weir_bytes original = from_hex(CHROMIUM_INIT);
  sctp_init init;
  CHECK(sctp_init_read_chunk(original, &init) && init.tag == 0x896cdd1d && init.tsn == 0xe079651d);
  CHECK(init.window == 5 << 20 && init.inbound_streams == 65535);
  CHECK(init.extensions == (SCTP_PARTIAL_RELIABILITY | SCTP_STREAM_RESET));
  for (size_t size = 0; size < original.size; size++) {
    CHECK(!weir_sctp_init_is_valid(bytes_of(original.data, size)));
  }
  for (int i = 0; i < 5000; i++) {
    size_t size = 0;
    uint8_t *changed = mutated(original, &size);
    if (sctp_init_read_chunk(bytes_of(changed, size), &init)) {
      uint8_t buffer[WEIR_MAX_SCTP_INIT_BYTES];
      writer out = writer_of(buffer, sizeof buffer);
      sctp_init again;
      sctp_init_write_chunk(&out, &init);
      CHECK(sctp_init_read_chunk(written(&out), &again) &&
            memcmp(&init, &again, offsetof(sctp_init, like_aiortc)) == 0);
    }
    free(changed);
  }
}

TEST(the_map_of_tsns_agrees_with_a_plain_array) {
  enum { COUNT = 4000 };
  static bool has[COUNT + 700];
  tsn_map map = {0};
  has[0] = true;
  for (int64_t cumulative = 0; cumulative < COUNT;) {
    int64_t tsn = cumulative + 1 + test_random(1 + test_random(600));
    if (test_chance(0.002)) {
      tsn_map_skip_to(&map, tsn);
      memset(has, true, (size_t)tsn + 1);
    }
    CHECK(tsn_map_has(&map, tsn) == has[tsn]);
    if (!has[tsn] && tsn_map_reserve(&map, tsn)) {
      tsn_map_add(&map, tsn);
      has[tsn] = true;
    }
    while (has[cumulative + 1]) cumulative++;
    CHECK(map.cumulative == cumulative);
    for (size_t i = 0; i < map.run_count; i++) {
      CHECK(!has[map.runs[i].first - 1] && !has[map.runs[i].last + 1]);
    }
  }
  tsn_map_release(&map);
}

enum { STREAMS = 3, MESSAGES = 60, MAX_FRAGMENTS = 6 };

// Each byte of a message says which message it is, and where in it.
static size_t cut_messages(sctp_fragment *fragments, uint8_t *payloads) {
  uint32_t numbers[STREAMS][2] = {{0}};
  size_t count = 0;
  for (uint32_t message = 0; message < MESSAGES; message++) {
    uint16_t stream = (uint16_t)test_random(STREAMS);
    bool unordered = test_chance(0.3);
    uint32_t last = test_random(MAX_FRAGMENTS);
    for (uint32_t fsn = 0; fsn <= last; fsn++, count++) {
      payloads[count] = (uint8_t)(message + fsn);
      fragments[count] = (sctp_fragment){.tsn = (int64_t)count + 1,
                                         .stream = stream,
                                         .number = numbers[stream][unordered],
                                         .fsn = fsn,
                                         .protocol = message << 8 | last << 1 | unordered,
                                         .begins = fsn == 0,
                                         .ends = fsn == last,
                                         .unordered = unordered,
                                         .payload = bytes_of(payloads + count, 1)};
    }
    numbers[stream][unordered]++;
  }
  return count;
}

TEST(fragments_in_any_order_make_their_messages_in_order) {
  static sctp_fragment fragments[MESSAGES * MAX_FRAGMENTS];
  static uint8_t payloads[MESSAGES * MAX_FRAGMENTS];
  for (int run = 0; run < 200; run++) {
    sctp_reassembly reassembly;
    reassembly_init(&reassembly, run % 2);
    for (size_t left = cut_messages(fragments, payloads); left > 0; left--) {
      size_t at = test_random((uint32_t)left);
      CHECK(reassembly_add(&reassembly, &fragments[at]));
      fragments[at] = fragments[left - 1];
    }
    uint32_t lowest[STREAMS] = {0};
    unsigned count = 0;
    for (sctp_event event; inbox_read(&reassembly.inbox, &event); count++) {
      uint32_t message = event.protocol >> 8;
      CHECK_EQUAL(event.frame->size, (event.protocol >> 1 & 127) + 1);
      for (size_t i = 0; i < event.frame->size; i++) CHECK(event.frame->data[i] == message + i);
      CHECK(event.protocol & 1 || message >= lowest[event.stream]);
      if (!(event.protocol & 1)) lowest[event.stream] = message + 1;
      weir_frame_unref(event.frame);
    }
    CHECK(count == MESSAGES && reassembly_used(&reassembly, 1) == 0);
    reassembly_release(&reassembly);
  }
}

// The orders of chunks that cost most where a list or a rescan stands in for a table.
static void fragments_backwards(uint32_t count) {
  sctp_reassembly reassembly;
  reassembly_init(&reassembly, false);
  for (uint32_t i = count; i > 0; i--) {
    reassembly_add(
        &reassembly,
        &(sctp_fragment){
            .tsn = i, .begins = i == 1, .ends = i == count, .payload = bytes_of_text("x")});
  }
  CHECK(reassembly.inbox.first->event.frame->size == count);
  reassembly_release(&reassembly);
}

static void messages_skipped_one_by_one(uint32_t count) {
  sctp_reassembly reassembly;
  reassembly_init(&reassembly, true);
  for (uint32_t i = count; i > 0; i--) {
    reassembly_add(&reassembly, &(sctp_fragment){.tsn = i,
                                                 .number = 2 * i,
                                                 .begins = true,
                                                 .ends = i % 2,
                                                 .payload = bytes_of_text("x")});
  }
  for (uint32_t i = 1; i <= 2 * count; i++) reassembly_skip(&reassembly, 0, false, i);
  CHECK(reassembly.begun_cost == 0);
  reassembly_release(&reassembly);
}

static void one_range_reported_again_and_again(uint32_t count) {
  scoreboard board = {0};
  scoreboard_start(&board, 0);
  sent_message *message = memory_alloc(sizeof *message);
  for (uint32_t i = 0; i < count; i++) scoreboard_add(&board, message, i, 1);
  for (int64_t last = board.chunks.first + 1; last < board.chunks.end; last++) {
    sent_chunk *next = scoreboard_next_to_ack(&board, board.chunks.first + 1, last);
    CHECK(next->tsn == last);
    scoreboard_set_state(&board, next, CHUNK_ACKED);
  }
  scoreboard_release(&board);
}

static double least_cpu_time(void (*work)(uint32_t count), uint32_t count) {
  double least = 1e9;
  for (int run = 0; run < 3; run++) {
    clock_t start = clock();
    work(count);
    double time = (double)(clock() - start);
    least = MIN_OF(least, time);
  }
  return least;
}

TEST(no_order_of_chunks_takes_more_than_linear_time) {
  void (*const works[])(uint32_t) = {fragments_backwards, messages_skipped_one_by_one,
                                     one_range_reported_again_and_again};
  for (size_t i = 0; i < COUNT_OF(works); i++) {
    // 32 times the chunks would take a thousand times as long if the cost were their square.
    CHECK_BETWEEN(least_cpu_time(works[i], 16000) / least_cpu_time(works[i], 500), 1, 200);
  }
}
