#include "sctp/reconfig.h"

#include "weir_frames.h"

enum parameter_type {
  OUTGOING_RESET = 13,
  INCOMING_RESET = 14,
  TSN_RESET = 15,
  RESPONSE = 16,
  ADD_OUTGOING_STREAMS = 17,
  ADD_INCOMING_STREAMS = 18,
};

enum result {
  NOTHING_TO_DO = 0,
  PERFORMED = 1,
  DENIED = 2,
  ALREADY_IN_PROGRESS = 4,
  BAD_SEQUENCE_NUMBER = 5,
  IN_PROGRESS = 6,
};

// The peer resets its own side of each stream in turn. Chromium puts all that it owes into one
// request, and stalls for good if that is more than a packet holds, about 580. So we stay no more
// than two requests ahead of it, unless it keeps us waiting for longer than this and a round trip.
#define CATCH_UP_WAIT (250 * WEIR_MS)
enum { MAX_STREAMS_PER_REQUEST = 256 };

void reconfig_start(reconfig *self, uint32_t local_tsn, uint32_t peer_tsn, uint16_t stream_count) {
  self->number = local_tsn;
  self->expected = peer_tsn;
  self->stream_count = stream_count;
  self->results[0] = self->results[1] = BAD_SEQUENCE_NUMBER;
}

void reconfig_release(reconfig *self) {
  weir_frame_unref(self->held);
  self->held = NULL;
}

static void respond(sctp_bundler *replies, uint32_t number, uint32_t result) {
  uint8_t value[12];
  writer out = writer_of(value, sizeof value);
  size_t start = begin_parameter(&out, RESPONSE);
  write_u32(&out, number);
  write_u32(&out, result);
  end_tlv(&out, start);
  sctp_bundler_add(replies, RE_CONFIG, written(&out));
}

static void conclude(reconfig *self, uint32_t result, sctp_bundler *replies) {
  self->results[self->expected & 1] = result;
  respond(replies, self->expected++, result);
}

// It is not answered with "in progress" meanwhile, which some peers take for success and others
// answer with a second request. To the peer it has only been slow to arrive.
void reconfig_answer(reconfig *self, sctp_bundler *replies) {
  sctp_receiver *receiver = self->receiver;
  if (!self->held || receiver->tsns.cumulative < self->held_until ||
      !sctp_receiver_has_room(receiver) ||
      !reassembly_reset(&receiver->reassembly, weir_frame_bytes(self->held))) {
    return;
  }
  self->lead = MAX_OF(self->lead - (int64_t)(self->held->size / 2), -UINT16_MAX);
  reconfig_release(self);
  sctp_receiver_acknowledge(receiver, replies, true);
  conclude(self, PERFORMED, replies);
}

static void take_request(reconfig *self, parameter request, sctp_bundler *replies) {
  uint32_t number = read_u32(&request.body);
  uint32_t age = self->expected - number;
  if (request.body.failed || (self->held && age > COUNT_OF(self->results))) return;
  if (age > 0) {
    bool known = age <= COUNT_OF(self->results);
    respond(replies, number, known ? self->results[number & 1] : BAD_SEQUENCE_NUMBER);
  } else if (self->held) {
    return;
  } else if (request.type == OUTGOING_RESET) {
    read_u32(&request.body);  // the number of a request that we never make
    self->held_until = unwrap(self->receiver->tsns.cumulative, read_u32(&request.body), 32);
    // Without memory it is as if the packet were lost.
    if (!request.body.failed) self->held = weir_frame_copy_of(read_rest(&request.body));
  } else {
    conclude(self, DENIED, replies);
  }
}

static void end_reset(reconfig *self, sctp_stream *stream, bool performed) {
  list_remove(&stream->link);
  stream->resetting = false;
  if (performed) stream->numbers[false] = stream->numbers[true] = 0;
  // The stream has a new owner, which is closing it in its turn.
  bool superseded = stream->reset_wanted;
  sctp_sender_wake_stream(self->sender, stream);
  if (!superseded) self->on_reset(stream, performed);
}

static void take_response(reconfig *self, reader body) {
  uint32_t number = read_u32(&body);
  uint32_t result = read_u32(&body);
  if (body.failed || self->attempts == 0 || number != self->number) return;
  if (result == IN_PROGRESS || result == ALREADY_IN_PROGRESS) return;
  self->number++;
  self->attempts = 0;
  const recovery *state = &self->sender->recovery;
  self->retry_at = state->core->now + state->rack.smoothed_rtt + CATCH_UP_WAIT;
  LIST_EACH(stream, &self->streams, sctp_stream, link) {
    self->lead++;
    end_reset(self, stream, result == PERFORMED || result == NOTHING_TO_DO);
  }
}

void reconfig_take_chunk(reconfig *self, reader body, sctp_bundler *replies) {
  for (parameter found; next_parameter(&body, &found);) {
    if (found.type == RESPONSE) {
      take_response(self, found.body);
    } else if (found.type >= OUTGOING_RESET && found.type <= ADD_INCOMING_STREAMS) {
      take_request(self, found, replies);
    }
  }
}

static void gather_streams(reconfig *self) {
  sctp_stream *stream = NULL;
  for (size_t count = 0;
       count < MAX_STREAMS_PER_REQUEST && (stream = sctp_sender_take_drained(self->sender));) {
    if (stream->id < self->stream_count) {
      list_append(&self->streams, &stream->link);
      count++;
    } else {
      end_reset(self, stream, false);
    }
  }
  // These streams have nothing beyond it, so the peer need not wait for other streams' chunks.
  self->last_tsn = (uint32_t)scoreboard_cumulative(&self->sender->recovery.board);
}

static bool waits_for_peer(const reconfig *self) {
  return self->attempts == 0 && self->lead >= MAX_STREAMS_PER_REQUEST;
}

void reconfig_request(reconfig *self, sctp_bundler *bundler) {
  const recovery *state = &self->sender->recovery;
  if (waits_for_peer(self)) {
    if (state->core->now < self->retry_at) return;
    self->lead = 0;
  }
  if (self->attempts == 0) gather_streams(self);
  if (list_is_empty(&self->streams) || (self->attempts > 0 && state->core->now < self->retry_at)) {
    return;
  }
  uint8_t value[MAX_CHUNK_BYTES];
  writer out = writer_of(value, sizeof value);
  size_t start = begin_parameter(&out, OUTGOING_RESET);
  write_u32(&out, self->number);
  write_u32(&out, self->expected - 1);
  write_u32(&out, self->last_tsn);
  LIST_EACH(stream, &self->streams, sctp_stream, link) write_u16(&out, stream->id);
  end_tlv(&out, start);
  sctp_bundler_add(bundler, RE_CONFIG, written(&out));
  self->retry_at = state->core->now + rack_timeout(&state->rack, self->attempts++);
}

weir_time reconfig_deadline(const reconfig *self) {
  return list_is_empty(&self->streams) && !waits_for_peer(self) ? WEIR_NEVER : self->retry_at;
}
