#include "sctp/handshake.h"

#include "base/memory.h"

enum {
  MAX_ATTEMPTS = 20,
  MAX_COOKIE_BYTES = MAX_CHUNK_BYTES - CHUNK_HEADER_BYTES,
};

void handshake_release(handshake *self) {
  memory_free((void *)self->cookie.data);
  self->cookie = (weir_bytes){0};
}

// These packets go alone, and always with a checksum (RFC 9653 §5.2).
static void send_alone(const sctp_path *path, uint32_t tag, unsigned type, weir_bytes value) {
  sctp_path tagged = *path;
  tagged.peer_tag = tag;
  tagged.zero_checksum = false;
  sctp_bundler bundler;
  sctp_bundler_init(&bundler, &tagged);
  sctp_bundler_add(&bundler, type, value);
  sctp_bundler_flush(&bundler);
}

bool handshake_send(handshake *self, const sctp_path *path) {
  if (self->attempts++ == MAX_ATTEMPTS) return false;
  if (self->cookie.data) {
    send_alone(path, self->peer.tag, COOKIE_ECHO, self->cookie);
    return true;
  }
  // Its COOKIE ECHO was lost, and it may have nothing else to say. INIT would be a restart.
  if (self->answered) {
    send_alone(path, self->peer.tag, HEARTBEAT, empty_heartbeat());
    return true;
  }
  uint8_t value[WEIR_MAX_SCTP_INIT_BYTES];
  writer out = writer_of(value, sizeof value);
  sctp_init_write(&out, &self->local);
  send_alone(path, 0, INIT, written(&out));
  return true;
}

void handshake_take_init(handshake *self, reader body, const sctp_path *path) {
  sctp_init peer;
  sctp_init_extras extras;
  // A WebRTC association is never restarted. One that SNAP has set up does answer the same INIT,
  // in case the peer has not seen our SDP attribute.
  if (!sctp_init_read(body, &peer, &extras) || (self->done && peer.tag != self->peer.tag)) return;
  uint8_t value[MAX_CHUNK_BYTES - CHUNK_HEADER_BYTES];
  writer out = writer_of(value, sizeof value);
  sctp_init_write(&out, &self->local);
  // The cookie is what the peer said, unsigned. Only the peer can send on this DTLS session, and
  // all it could forge is another INIT of its own.
  size_t start = begin_parameter(&out, STATE_COOKIE);
  write_u32(&out, peer.like_aiortc);
  sctp_init_write(&out, &peer);
  end_tlv(&out, start);
  for (size_t i = 0; i < extras.unrecognized_count; i++) {
    if (extras.unrecognized[i].size + 2 * (size_t)CHUNK_HEADER_BYTES > writer_room(&out)) break;
    write_parameter(&out, UNRECOGNIZED_PARAMETER, extras.unrecognized[i]);
  }
  send_alone(path, peer.tag, INIT_ACK, written(&out));
  if (self->done || (self->cookie.data && peer.tag != self->peer.tag)) return;
  self->peer = peer;
  self->answered = true;
  send_alone(path, peer.tag, COOKIE_ACK, (weir_bytes){0});
}

bool handshake_take_init_ack(handshake *self, reader body) {
  sctp_init peer;
  sctp_init_extras extras;
  if (self->done || self->cookie.data || !sctp_init_read(body, &peer, &extras) ||
      extras.cookie.size == 0 || extras.cookie.size > MAX_COOKIE_BYTES ||
      (self->answered && peer.tag != self->peer.tag)) {
    return false;
  }
  const uint8_t *copy = memory_copy(extras.cookie);
  if (!copy) return false;
  self->cookie = bytes_of(copy, extras.cookie.size);
  self->peer = peer;
  self->attempts = 0;
  return true;
}

static void finish(handshake *self) {
  self->done = true;
  handshake_release(self);
}

bool handshake_take_cookie(handshake *self, reader body) {
  sctp_init peer;
  sctp_init_extras extras;
  bool like_aiortc = read_u32(&body);
  if (!sctp_init_read(body, &peer, &extras)) return false;
  peer.like_aiortc = like_aiortc;
  if (self->done) return peer.tag == self->peer.tag;
  self->peer = peer;
  finish(self);
  return true;
}

void handshake_take_cookie_ack(handshake *self) {
  if (self->cookie.data) finish(self);
}

void handshake_take_other(handshake *self) {
  if (self->answered) finish(self);
}
