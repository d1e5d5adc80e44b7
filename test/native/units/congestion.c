// The parts of congestion control, on feedback that no real path would give.
#include "congestion/nada.h"
#include "rtcp/twcc.h"
#include "support/test.h"

static weir_time wild_step(void) {
  static const weir_time scales[] = {1, WEIR_MS, WEIR_SECOND, 100000 * WEIR_SECOND};
  return ((weir_time)test_random(201) - 100) * scales[test_chance(0.9) ? 1 : test_random(4)];
}

// Returns when the last packet was sent.
static weir_time add_wild_batch(path *seen, weir_time sent_at, weir_time *offset) {
  double loss = test_chance(0.7) ? 0 : test_random(101) / 100.0;
  for (uint32_t left = test_random(40); left > 0; left--) {
    sent_at += test_chance(0.4) ? 0 : test_random(8000);
    if (test_chance(0.1)) *offset += wild_step();
    bool lost = test_chance(loss);
    size_t size = 1 + test_random(1300);
    size_t bytes = size + (test_chance(0.01) ? test_random(INT32_MAX) : 0);
    if (!lost) path_add_arrival(seen, &(arrival){sent_at, sent_at + *offset, size, bytes, true});
    path_add_fate(seen, sent_at, lost, *offset);
  }
  if (test_chance(0.01)) path_note_reordering(seen, wild_step());
  return sent_at;
}

// A link of 2 Mbit/s with 20 ms of delay and a queue of 200 ms, for a tenth of a second.
static void add_sane_batch(path *seen, double bitrate, weir_time now, weir_time *free_at) {
  size_t size = (size_t)MIN_OF(bitrate / 8 / 200, 60000);
  for (weir_time at = now - 100 * WEIR_MS; at < now; at += 5 * WEIR_MS) {
    bool lost = *free_at - at > 200 * WEIR_MS;
    if (!lost) *free_at = MAX_OF(*free_at, at) + 4 * (weir_time)size;
    if (!lost) path_add_arrival(seen, &(arrival){at, *free_at + 20 * WEIR_MS, size, size, true});
    path_add_fate(seen, at, lost, *free_at + 20 * WEIR_MS - at);
  }
}

TEST(no_feedback_takes_the_rate_out_of_bounds_or_keeps_it_wrong) {
  for (int round = 0; round < 60; round++) {
    path seen;
    nada control;
    path_init(&seen);
    nada_init(&control);
    weir_time now = 100 * WEIR_SECOND;
    weir_time offset = wild_step();
    for (int i = 0; i < 300; i++) {
      now = add_wild_batch(&seen, now, &offset) + test_random(test_chance(0.02) ? 9000000 : 50000);
      path_update(&seen, now);
      nada_update(&control, &seen, now, 0);
      if (test_chance(0.01)) nada_back_off(&control, now);
      CHECK_BETWEEN(control.rate, MIN_BITRATE, MAX_BITRATE);
    }
    weir_time free_at = 0;
    double sum = 0;
    for (int i = 0; i < 1200; i++) {
      now += 100 * WEIR_MS;
      add_sane_batch(&seen, control.rate, now, &free_at);
      path_update(&seen, now);
      nada_update(&control, &seen, now, 0);
      if (i >= 1000) sum += control.rate;
    }
    CHECK_BETWEEN(sum / 200, 1.5e6, 2.2e6);
  }
}

// Returns a bit for each packet from `first` on that the log's next report has as arrived.
static unsigned next_report(arrival_log *log, uint16_t first) {
  uint8_t buffer[200];
  writer out = writer_of(buffer, sizeof buffer);
  if (!arrival_log_write(log, &out, 1, 2)) return 0;
  reader body = reader_of(written(&out));
  read_bytes(&body, 12);
  arrival_report report;
  CHECK(arrival_report_open(&report, body, 0));
  unsigned arrived = 0;
  weir_time at = 0;
  for (unsigned i = 0; i < report.count; i++) {
    arrived |= (unsigned)arrival_report_next(&report, &at) << (report.first_sequence + i - first);
  }
  return arrived;
}

TEST(a_late_packet_is_reported_again_unless_it_is_very_late) {
  arrival_log log;
  arrival_log_init(&log);
  weir_time now = 100 * WEIR_SECOND;
  arrival_log_add(&log, 10, now);
  arrival_log_add(&log, 13, now);
  CHECK_EQUAL(next_report(&log, 10), 0x9);
  arrival_log_add(&log, 12, now + 300 * WEIR_MS);
  CHECK_EQUAL(next_report(&log, 10), 0xc);
  arrival_log_add(&log, 12, now + 400 * WEIR_MS);
  CHECK_EQUAL(next_report(&log, 10), 0);
  arrival_log_add(&log, 11, now + 600 * WEIR_MS);
  CHECK_EQUAL(next_report(&log, 10), 0);
  arrival_log_release(&log);
}
