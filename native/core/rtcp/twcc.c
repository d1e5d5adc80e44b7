#include "rtcp/twcc.h"

#define REFERENCE_UNIT (64 * WEIR_MS)
#define DELTA_UNIT ((weir_time)250)
// A packet that was reported missing is reported again if it comes within this.
#define LATE_PACKET_WAIT (500 * WEIR_MS)

enum {
  MAX_LOGGED = 8192,
  // At two bits and two bytes each, this many fit a packet.
  MAX_PER_REPORT = 420,
  VECTOR_BIT = 0x8000,
  TWO_BIT_VECTOR = 0x4000,
  SYMBOLS_PER_VECTOR = 7,
  RUN_LENGTH_BITS = 13,
};

// Each is also the size of its delta in bytes.
enum symbol { NOT_RECEIVED, SMALL_DELTA, LARGE_DELTA };

void arrival_log_init(arrival_log *log) {
  *log = (arrival_log){.arrivals = ring_of(sizeof(weir_time), MAX_LOGGED)};
}

void arrival_log_release(arrival_log *log) {
  ring_release(&log->arrivals);
}

// When the packet arrived. Of a missing one, when that was noticed, as a negative number.
static weir_time *entry(const arrival_log *log, int64_t index) {
  return ring_at(&log->arrivals, index);
}

static void forget_old(arrival_log *log, int64_t room_for, weir_time now) {
  for (ring *arrivals = &log->arrivals; arrivals->first < log->next; arrivals->first++) {
    weir_time time = *entry(log, arrivals->first);
    bool awaited = time < 0 && now + time < LATE_PACKET_WAIT;
    if (awaited && room_for - arrivals->first < MAX_LOGGED) return;
  }
}

void arrival_log_add(arrival_log *log, uint16_t sequence, weir_time now) {
  ring *arrivals = &log->arrivals;
  int64_t index = unwrap(arrivals->end, sequence, 16);
  forget_old(log, index, now);
  if (!log->started || index - arrivals->first >= MAX_LOGGED ||
      arrivals->first - index >= MAX_LOGGED) {
    ring_restart(arrivals, index);
    log->next = index;
  }
  log->started = true;
  for (weir_time *added = NULL; arrivals->end <= index && (added = ring_push(arrivals));) {
    *added = -now;
  }
  if (!ring_has(arrivals, index) || *entry(log, index) > 0) return;
  *entry(log, index) = now;
  log->next = MIN_OF(log->next, index);
}

static void write_chunks(writer *out, const uint8_t *symbols, size_t count) {
  for (size_t at = 0; at < count;) {
    size_t run = 1;
    while (at + run < count && symbols[at + run] == symbols[at]) run++;
    if (run >= SYMBOLS_PER_VECTOR || at + run == count) {
      write_u16(out, (size_t)symbols[at] << RUN_LENGTH_BITS | run);
      at += run;
      continue;
    }
    unsigned vector = 0;
    for (int i = 0; i < SYMBOLS_PER_VECTOR; i++)
      vector = vector << 2 | (at < count ? symbols[at++] : 0);
    write_u16(out, VECTOR_BIT | TWO_BIT_VECTOR | vector);
  }
}

bool arrival_log_write(arrival_log *log, writer *out, uint32_t ssrc, uint32_t media_ssrc) {
  const ring *arrivals = &log->arrivals;
  int64_t received = log->next;
  while (received < arrivals->end && *entry(log, received) <= 0) received++;
  if (received == arrivals->end) return false;
  // Chromium refuses a report in which nothing arrived, so a long run of losses is cut short.
  log->next = MAX_OF(log->next, received - MAX_PER_REPORT / 2);

  int64_t reference = *entry(log, received) / REFERENCE_UNIT;
  weir_time time = reference * REFERENCE_UNIT;
  uint8_t symbols[MAX_PER_REPORT];
  uint8_t delta_buffer[2 * MAX_PER_REPORT];
  writer deltas = writer_of(delta_buffer, sizeof delta_buffer);
  size_t count = 0;
  for (; count < MIN_OF((size_t)(arrivals->end - log->next), MAX_PER_REPORT); count++) {
    weir_time arrived_at = *entry(log, log->next + (int64_t)count);
    symbols[count] = NOT_RECEIVED;
    if (arrived_at <= 0) continue;
    int64_t delta = (arrived_at - time) / DELTA_UNIT;
    if (delta < INT16_MIN || delta > INT16_MAX) break;
    symbols[count] = delta >= 0 && delta <= UINT8_MAX ? SMALL_DELTA : LARGE_DELTA;
    write_uint(&deltas, (uint64_t)delta, symbols[count]);
    time += delta * DELTA_UNIT;
  }

  size_t start = rtcp_begin_feedback(out, RTCP_TRANSPORT_FEEDBACK, RTCP_TWCC, ssrc, media_ssrc);
  write_u16(out, (uint64_t)log->next);
  write_u16(out, count);
  write_u24(out, (uint64_t)reference);
  write_u8(out, log->report_count++);
  write_chunks(out, symbols, count);
  write_bytes(out, written(&deltas));
  rtcp_end(out, start);
  log->next += (int64_t)count;
  return true;
}

static unsigned next_symbol(arrival_report *report) {
  while (report->left_in_chunk == 0) {
    report->chunk = read_u16(&report->chunks);
    if (report->chunks.failed) return NOT_RECEIVED;
    unsigned in_vector =
        report->chunk & TWO_BIT_VECTOR ? SYMBOLS_PER_VECTOR : 2 * SYMBOLS_PER_VECTOR;
    report->left_in_chunk =
        report->chunk & VECTOR_BIT ? in_vector : report->chunk & ((1U << RUN_LENGTH_BITS) - 1);
  }
  unsigned position = --report->left_in_chunk;
  if (!(report->chunk & VECTOR_BIT)) return report->chunk >> RUN_LENGTH_BITS;
  return report->chunk & TWO_BIT_VECTOR ? report->chunk >> 2 * position & 3
                                        : report->chunk >> position & 1;
}

bool arrival_report_open(arrival_report *report, reader body, int64_t last_reference) {
  *report = (arrival_report){0};
  report->first_sequence = read_u16(&body);
  report->count = read_u16(&body);
  report->reference = unwrap(last_reference, read_u24(&body), 24);
  report->number = read_u8(&body);
  report->time = report->reference * REFERENCE_UNIT;
  report->chunks = body;
  if (report->count > MAX_LOGGED) return false;

  // The deltas begin where the chunks end, which only reading them tells.
  arrival_report trial = *report;
  size_t delta_bytes = 0;
  for (unsigned i = 0; i < report->count; i++) {
    unsigned symbol = next_symbol(&trial);
    if (symbol > LARGE_DELTA) return false;
    delta_bytes += symbol;
  }
  report->deltas = trial.chunks;
  return !trial.chunks.failed && delta_bytes <= trial.chunks.left;
}

bool arrival_report_next(arrival_report *report, weir_time *arrived_at) {
  unsigned symbol = next_symbol(report);
  if (symbol == SMALL_DELTA) report->time += read_u8(&report->deltas) * DELTA_UNIT;
  if (symbol == LARGE_DELTA) report->time += unwrap(0, read_u16(&report->deltas), 16) * DELTA_UNIT;
  *arrived_at = report->time;
  return symbol != NOT_RECEIVED;
}
