#include "sctp/receiver.h"

// RFC 9260 allows 500 ms, but the sender's flush() and its closing of a stream wait for this.
#define SACK_DELAY (40 * WEIR_MS)
#define RATE_PERIOD (10 * WEIR_MS)

enum {
  SACK_HEADER_BYTES = 16,
  PACKETS_PER_SACK = 2,
  // Browsers send at most four packets for each SACK, so fewer SACKs would slow them. From about
  // 350 Mbit/s the sender is not of that kind, and a SACK for each batch saves both ends work.
  FAST_PACKETS_PER_PERIOD = 400,
  FAST_PACKETS_PER_SACK = 128,
  // A sender may count three reports of a gap before it believes in it (RFC 9260 §7.2.4).
  REPORTS_OF_A_GAP = 3,
  // How far chunks that fill gaps may go past the window. They let what waits behind them be read.
  // The first gap has room that the others cannot take, since nothing moves until it is filled.
  GAP_BYTES = 512 * 1024,
  FIRST_GAP_BYTES = 2 * 1024 * 1024,
};

void sctp_receiver_init(sctp_receiver *self, const weir_core *core, const int64_t *credit) {
  *self = (sctp_receiver){.core = core, .credit = credit, .sack_deadline = WEIR_NEVER};
  reassembly_init(&self->reassembly, false);
}

void sctp_receiver_start(sctp_receiver *self, uint32_t initial_tsn, uint16_t stream_count,
                         bool interleaved) {
  self->tsns.cumulative = first_tsn(initial_tsn) - 1;
  self->reassembly.cumulative_tsn = self->tsns.cumulative;
  self->stream_count = stream_count;
  self->reassembly.interleaved = interleaved;
  self->advertised = FIRST_WINDOW_BYTES;
}

void sctp_receiver_release(sctp_receiver *self) {
  tsn_map_release(&self->tsns);
  reassembly_release(&self->reassembly);
}

static size_t used(const sctp_receiver *self, double yield) {
  int64_t with_reader = MAX_OF(WEIR_RECEIVE_CREDIT - *self->credit, 0);
  return (size_t)with_reader + reassembly_used(&self->reassembly, yield);
}

static uint32_t window_to_advertise(const sctp_receiver *self) {
  const sctp_window *window = &self->reassembly.window;
  return sctp_window_advertise(window, used(self, window->yield));
}

bool sctp_receiver_has_room(const sctp_receiver *self) {
  return used(self, 1) < self->reassembly.window.size + GAP_BYTES;
}

static bool has_room_for(const sctp_receiver *self, int64_t tsn) {
  size_t limit = self->reassembly.window.size;
  if (tsn < tsn_map_highest(&self->tsns)) {
    limit += tsn == self->tsns.cumulative + 1 ? FIRST_GAP_BYTES : GAP_BYTES;
  }
  return used(self, 1) < limit;
}

static sctp_fragment read_fragment(const sctp_receiver *self, chunk *data) {
  sctp_fragment fragment = {.begins = data->flags & DATA_BEGIN,
                            .ends = data->flags & DATA_END,
                            .unordered = data->flags & DATA_UNORDERED};
  reader *in = &data->body;
  fragment.tsn = unwrap(self->tsns.cumulative, read_u32(in), 32);
  fragment.stream = read_u16(in);
  fragment.number = read_u16(in);
  if (data->type == I_DATA) fragment.number = read_u32(in);
  // In I-DATA, a message's first fragment has the protocol where the others have their FSN.
  *(data->type == I_DATA && !fragment.begins ? &fragment.fsn : &fragment.protocol) = read_u32(in);
  fragment.payload = read_rest(in);
  return fragment;
}

static void refuse_stream(uint16_t stream, sctp_bundler *replies) {
  uint8_t info[4] = {(uint8_t)(stream >> 8), (uint8_t)stream};
  sctp_bundler_add_cause(replies, OPERATION_ERROR, CAUSE_INVALID_STREAM,
                         bytes_of(info, sizeof info));
}

static bool accept(sctp_receiver *self, const sctp_fragment *fragment, sctp_bundler *replies) {
  int64_t tsn = fragment->tsn;
  if (!has_room_for(self, tsn) || !tsn_map_reserve(&self->tsns, tsn)) return false;
  if (fragment->stream >= self->stream_count) {
    refuse_stream(fragment->stream, replies);
  } else if (!reassembly_add(&self->reassembly, fragment)) {
    return false;
  }
  if (tsn > tsn_map_highest(&self->tsns) + 1) self->packets_to_ack_at_once = REPORTS_OF_A_GAP;
  tsn_map_add(&self->tsns, tsn);
  reassembly_expire(&self->reassembly, self->tsns.cumulative);
  return true;
}

int sctp_receiver_take_data(sctp_receiver *self, chunk data, sctp_bundler *replies) {
  if ((data.type == I_DATA) != self->reassembly.interleaved) return CAUSE_PROTOCOL_VIOLATION;
  sctp_fragment fragment = read_fragment(self, &data);
  if (data.body.failed) return CAUSE_PROTOCOL_VIOLATION;
  if (fragment.payload.size == 0) return CAUSE_NO_USER_DATA;
  self->packet_had_data = true;
  if (self->tsns.run_count > 0 || data.flags & DATA_SACK_IMMEDIATELY) self->sack_is_due = true;
  if (tsn_map_has(&self->tsns, fragment.tsn)) {
    self->sack_is_due = true;
    if (self->duplicate_count < MAX_DUPLICATES_REPORTED) {
      self->duplicates[self->duplicate_count++] = (uint32_t)fragment.tsn;
    }
  } else if (!accept(self, &fragment, replies)) {
    self->sack_is_due = true;
  }
  return CAUSE_NONE;
}

int sctp_receiver_take_forward_tsn(sctp_receiver *self, chunk forward) {
  bool interleaved = self->reassembly.interleaved;
  reader *in = &forward.body;
  int64_t tsn = unwrap(self->tsns.cumulative, read_u32(in), 32);
  if ((forward.type == I_FORWARD_TSN) != interleaved || in->failed || tsn > MAX_UNWRAPPED)
    return CAUSE_PROTOCOL_VIOLATION;
  self->packet_had_data = self->sack_is_due = true;
  if (tsn <= self->tsns.cumulative || self->skip_failed) return CAUSE_NONE;
  while (in->left >= (interleaved ? 8U : 4U)) {
    uint16_t stream = read_u16(in);
    bool unordered = interleaved && read_u16(in) & 1;
    uint32_t number = interleaved ? read_u32(in) : read_u16(in);
    // Without memory the TSN stays where it is, so the peer sends all this again.
    if (stream < self->stream_count &&
        !reassembly_skip(&self->reassembly, stream, unordered, number)) {
      self->skip_failed = true;
      return CAUSE_NONE;
    }
  }
  self->reassembly.any_forward_tsn = true;
  tsn_map_skip_to(&self->tsns, tsn);
  reassembly_expire(&self->reassembly, self->tsns.cumulative);
  return CAUSE_NONE;
}

static void write_sack(sctp_receiver *self, sctp_bundler *bundler) {
  const tsn_map *tsns = &self->tsns;
  writer *out = sctp_bundler_reserve(
      bundler, SACK_HEADER_BYTES + 4 * (tsns->run_count + self->duplicate_count));
  self->advertised = window_to_advertise(self);
  size_t start = begin_chunk(out, SACK, 0);
  write_u32(out, (uint64_t)tsns->cumulative);
  write_u32(out, self->advertised);
  write_u16(out, tsns->run_count);
  write_u16(out, self->duplicate_count);
  for (size_t i = 0; i < tsns->run_count; i++) {
    write_u16(out, (uint64_t)(tsns->runs[i].first - tsns->cumulative));
    write_u16(out, (uint64_t)(tsns->runs[i].last - tsns->cumulative));
  }
  for (size_t i = 0; i < self->duplicate_count; i++) write_u32(out, self->duplicates[i]);
  end_tlv(out, start);
  self->duplicate_count = self->unacknowledged_packets = 0;
  self->sack_is_due = false;
  self->sack_deadline = WEIR_NEVER;
}

static bool comes_fast(sctp_receiver *self) {
  weir_time age = self->core->now - self->period_start;
  if (age >= RATE_PERIOD) {
    self->last_period_packets = age < 2 * RATE_PERIOD ? self->period_packets : 0;
    self->period_packets = 0;
    self->period_start = self->core->now;
  }
  self->period_packets++;
  return MAX_OF(self->period_packets, self->last_period_packets) >= FAST_PACKETS_PER_PERIOD;
}

void sctp_receiver_end_packet(sctp_receiver *self, sctp_bundler *replies) {
  if (!self->packet_had_data) return;
  self->packet_had_data = self->skip_failed = false;
  self->sack_deadline = MIN_OF(self->sack_deadline, self->core->now + SACK_DELAY);
  if (++self->unacknowledged_packets >= PACKETS_PER_SACK) self->sack_is_due = true;
  unsigned most = comes_fast(self) ? FAST_PACKETS_PER_SACK : PACKETS_PER_SACK;
  if (self->packets_to_ack_at_once > 0) {
    self->packets_to_ack_at_once--;
    most = 1;
  }
  if (self->unacknowledged_packets >= most) write_sack(self, replies);
}

// Only a sender that may be waiting for it is told.
static bool window_has_opened(const sctp_receiver *self) {
  return self->advertised < self->reassembly.window.size / 4 &&
         window_to_advertise(self) > 2 * (size_t)self->advertised;
}

void sctp_receiver_acknowledge(sctp_receiver *self, sctp_bundler *out, bool going_anyway) {
  if (self->sack_is_due || self->sack_deadline <= self->core->now || window_has_opened(self) ||
      (going_anyway && self->unacknowledged_packets > 0)) {
    write_sack(self, out);
  }
}
