#include "sctp/endpoint.h"

#define DEFAULT_RTT (100 * WEIR_MS)

enum {
  TAG_IS_REFLECTED = 1,  // the T bit of ABORT and SHUTDOWN COMPLETE
  MAX_SHUTDOWN_ATTEMPTS = 5,
};

void sctp_endpoint_init(sctp_endpoint *self, const weir_core *core, controller *congestion,
                        const weir_sctp_settings *settings, const int64_t *credit,
                        const sctp_handlers *handlers, void *user) {
  *self = (sctp_endpoint){.core = core,
                          .handlers = handlers,
                          .path = {.send = handlers->send,
                                   .user = user,
                                   .local_port = settings->local_port,
                                   .remote_port = settings->remote_port},
                          .reconfig = {.sender = &self->sender,
                                       .receiver = &self->receiver,
                                       .on_reset = handlers->on_outgoing_reset}};
  list_init(&self->reconfig.streams);
  sctp_receiver_init(&self->receiver, core, credit);
  sctp_sender_init(&self->sender, core, congestion, &handlers->sender, user);
  handshake *start = &self->handshake;
  sctp_init peer;
  if (!sctp_init_read_chunk(settings->local_init, &start->local)) {
    start->local = sctp_init_create();
  } else if (sctp_init_read_chunk(settings->remote_init, &peer)) {
    start->peer = peer;
    start->done = true;
  }
}

static bool is_up(const sctp_endpoint *self) {
  return self->state >= SCTP_ESTABLISHED && self->state != SCTP_CLOSED;
}

static void send_abort(sctp_endpoint *self, unsigned cause) {
  if (self->state == SCTP_NEW || self->state == SCTP_CLOSED || self->handshake.peer.tag == 0)
    return;
  self->path.peer_tag = self->handshake.peer.tag;
  sctp_bundler bundler;
  sctp_bundler_init(&bundler, &self->path);
  sctp_bundler_add_cause(&bundler, ABORT, cause, (weir_bytes){0});
  sctp_bundler_flush(&bundler);
}

void sctp_endpoint_close(sctp_endpoint *self) {
  // The peer may be waiting in flush() for the SACK that is being held back.
  if (is_up(self)) {
    sctp_bundler bundler;
    sctp_bundler_init(&bundler, &self->path);
    sctp_receiver_acknowledge(&self->receiver, &bundler, true);
    sctp_bundler_flush(&bundler);
  }
  send_abort(self, CAUSE_USER_INITIATED_ABORT);
  self->state = SCTP_CLOSED;
  handshake_release(&self->handshake);
  reconfig_release(&self->reconfig);
  sctp_receiver_release(&self->receiver);
  sctp_sender_release(&self->sender);
}

static void end(sctp_endpoint *self, const char *error, int cause) {
  self->state = SCTP_CLOSED;
  self->handlers->on_closed(self->path.user, error, cause);
}

static void establish(sctp_endpoint *self) {
  const sctp_init *local = &self->handshake.local;
  const sctp_init *peer = &self->handshake.peer;
  unsigned shared = local->extensions & peer->extensions;
  bool interleaved = shared & SCTP_INTERLEAVING;
  uint16_t inbound = MIN_OF(local->inbound_streams, peer->outbound_streams);
  uint16_t outbound = MIN_OF(local->outbound_streams, peer->inbound_streams);
  self->state = SCTP_ESTABLISHED;
  self->path.peer_tag = peer->tag;
  self->path.zero_checksum = shared & SCTP_ZERO_CHECKSUM;
  sctp_receiver_start(&self->receiver, peer->tsn, inbound, interleaved);
  recovery *state = &self->sender.recovery;
  state->may_abandon = shared & (interleaved ? SCTP_INTERLEAVED_FORWARD : SCTP_PARTIAL_RELIABILITY);
  // Two faults in these peers' reassembly lose reliable messages. On a FORWARD TSN they drop what
  // they hold for other channels, so they get none. For the other fault, see keeps_runs.
  self->sender.keeps_runs = peer->like_aiortc;
  if (self->sender.keeps_runs) state->may_abandon = false;
  recovery_start(state, local->tsn, peer->window, state->rack.smoothed_rtt);
  scheduler_init(&self->sender.scheduler, interleaved, peer->window);
  reconfig_start(&self->reconfig, local->tsn, peer->tsn, shared & SCTP_STREAM_RESET ? outbound : 0);
  self->handlers->on_connected(self->path.user, MIN_OF(inbound, outbound));
}

static void retry_later(sctp_endpoint *self, unsigned attempts) {
  self->retry_at = self->core->now + rack_timeout(&self->sender.recovery.rack, attempts - 1);
}

static void continue_handshake(sctp_endpoint *self) {
  if (handshake_send(&self->handshake, &self->path)) {
    retry_later(self, self->handshake.attempts);
  } else {
    end(self, "the SCTP association could not be set up", CAUSE_NONE);
  }
}

void sctp_endpoint_connect(sctp_endpoint *self, weir_time rtt) {
  if (self->state != SCTP_NEW) return;
  self->state = SCTP_CONNECTING;
  self->sender.recovery.rack = rack_of(rtt > 0 ? rtt : DEFAULT_RTT);
  if (self->handshake.done) {
    establish(self);
  } else {
    continue_handshake(self);
  }
}

static void take_abort(sctp_endpoint *self, reader causes) {
  parameter first;
  int cause = next_parameter(&causes, &first) ? first.type : CAUSE_NONE;
  // This is how a browser's close() looks.
  end(self, cause == CAUSE_USER_INITIATED_ABORT ? NULL : "the SCTP association was aborted", cause);
}

// Returns whether the chunk was for the handshake alone.
static bool take_handshake_chunk(sctp_endpoint *self, chunk next, sctp_bundler *replies) {
  bool acknowledges = false;
  bool is_other = false;
  if (next.type == INIT_ACK) {
    if (handshake_take_init_ack(&self->handshake, next.body)) continue_handshake(self);
  } else if (next.type == COOKIE_ECHO) {
    acknowledges = handshake_take_cookie(&self->handshake, next.body);
  } else if (next.type == COOKIE_ACK) {
    handshake_take_cookie_ack(&self->handshake);
  } else {
    is_other = true;
    if (!self->handshake.done) handshake_take_other(&self->handshake);
  }
  if (self->state == SCTP_CONNECTING && self->handshake.done) establish(self);
  if (acknowledges) sctp_bundler_add(replies, COOKIE_ACK, (weir_bytes){0});
  return !is_other;
}

static void take_shutdown(sctp_endpoint *self, reader body) {
  uint32_t cumulative = read_u32(&body);
  if (body.failed) return;
  recovery_take_cumulative(&self->sender.recovery, cumulative);
  if (self->state == SCTP_ESTABLISHED) self->state = SCTP_SHUTDOWN_RECEIVED;
}

static void abort_for(sctp_endpoint *self, int cause) {
  if (cause == CAUSE_NONE) return;
  send_abort(self, (unsigned)cause);
  end(self, "the peer broke the rules of SCTP", cause);
}

// Returns whether to read on in the packet.
static bool take_chunk(sctp_endpoint *self, chunk next, sctp_bundler *replies) {
  switch (next.type) {
    case DATA:
    case I_DATA:
      abort_for(self, sctp_receiver_take_data(&self->receiver, next, replies));
      return true;
    case FORWARD_TSN:
    case I_FORWARD_TSN:
      abort_for(self, sctp_receiver_take_forward_tsn(&self->receiver, next));
      return true;
    case SACK:
      recovery_take_sack(&self->sender.recovery, next.body);
      return true;
    case RE_CONFIG:
      reconfig_take_chunk(&self->reconfig, next.body, replies);
      return true;
    case HEARTBEAT:
      sctp_bundler_add(replies, HEARTBEAT_ACK, read_rest(&next.body));
      return true;
    case HEARTBEAT_ACK:
      self->sender.recovery.black_hole.heard_at = self->core->now;
      return true;
    case SHUTDOWN:
      take_shutdown(self, next.body);
      return true;
    case SHUTDOWN_COMPLETE:
      if (self->state == SCTP_SHUTDOWN_ACK_SENT) end(self, NULL, CAUSE_NONE);
      return true;
    case INIT:          // it must come alone
    case SHUTDOWN_ACK:  // we never send SHUTDOWN
    case OPERATION_ERROR:
      return true;
    default:
      if (unknown_is_reported(next.type)) {
        sctp_bundler_add_cause(replies, OPERATION_ERROR, CAUSE_UNRECOGNIZED_CHUNK, next.whole);
      }
      return unknown_is_skipped(next.type);
  }
}

// RFC 9260 §8.5.1.
static bool has_right_tag(const sctp_endpoint *self, chunk next, uint32_t tag) {
  bool reflected =
      (next.type == ABORT || next.type == SHUTDOWN_COMPLETE) && next.flags & TAG_IS_REFLECTED;
  return tag != 0 && tag == (reflected ? self->handshake.peer.tag : self->handshake.local.tag);
}

void sctp_endpoint_receive(sctp_endpoint *self, uint8_t *packet, size_t size) {
  uint32_t tag = 0;
  if (self->state == SCTP_NEW || !sctp_packet_check(&self->path, packet, size, &tag)) return;
  sctp_bundler replies;
  sctp_bundler_init(&replies, &self->path);
  reader in = chunks_of(bytes_of(packet, size));
  for (chunk next; self->state != SCTP_CLOSED && next_chunk(&in, &next);) {
    if (next.type == INIT && tag == 0 && in.left == 0) {
      handshake_take_init(&self->handshake, next.body, &self->path);
    } else if (!has_right_tag(self, next, tag)) {
      break;
    } else if (next.type == ABORT) {
      take_abort(self, next.body);
    } else if (!take_handshake_chunk(self, next, &replies) && is_up(self) &&
               !take_chunk(self, next, &replies)) {
      in.left = 0;
    }
  }
  if (!is_up(self)) return;
  sctp_receiver_end_packet(&self->receiver, &replies);
  reconfig_answer(&self->reconfig, &replies);
  sctp_bundler_flush(&replies);
}

// RFC 9260 §9.2.
static void continue_shutdown(sctp_endpoint *self, sctp_bundler *bundler) {
  if (self->state == SCTP_SHUTDOWN_RECEIVED && sctp_sender_is_idle(&self->sender)) {
    self->state = SCTP_SHUTDOWN_ACK_SENT;
    self->retry_at = 0;
  }
  if (self->state != SCTP_SHUTDOWN_ACK_SENT || self->core->now < self->retry_at) return;
  if (self->shutdown_attempts++ == MAX_SHUTDOWN_ATTEMPTS) {
    end(self, NULL, CAUSE_NONE);  // all has been delivered, and the peer has gone
    return;
  }
  sctp_bundler_add(bundler, SHUTDOWN_ACK, (weir_bytes){0});
  retry_later(self, self->shutdown_attempts);
}

weir_time sctp_endpoint_work(sctp_endpoint *self) {
  if (self->state == SCTP_CONNECTING && self->core->now >= self->retry_at) continue_handshake(self);
  if (!is_up(self)) return self->state == SCTP_CONNECTING ? self->retry_at : WEIR_NEVER;
  sctp_bundler bundler;
  sctp_bundler_init(&bundler, &self->path);
  reconfig_answer(&self->reconfig, &bundler);
  sctp_receiver_acknowledge(&self->receiver, &bundler, sctp_sender_is_ready(&self->sender));
  if (self->state != SCTP_SHUTDOWN_ACK_SENT) {
    sctp_sender_send(&self->sender, &bundler);
    reconfig_request(&self->reconfig, &bundler);
  }
  continue_shutdown(self, &bundler);
  sctp_bundler_flush(&bundler);
  if (self->state >= SCTP_SHUTDOWN_ACK_SENT) return is_up(self) ? self->retry_at : WEIR_NEVER;
  weir_time sending = sctp_sender_deadline(&self->sender);
  weir_time resetting = reconfig_deadline(&self->reconfig);
  return MIN_OF(self->receiver.sack_deadline, MIN_OF(sending, resetting));
}
