#include "rtp/depacketizer.h"

#include "base/util.h"

static void drop_partial(depacketizer *self) {
  weir_frame_unref(self->partial.frame);
  self->partial = (assembly){0};
}

void depacketizer_clear(depacketizer *self) {
  drop_partial(self);
  parameter_sets_release(&self->parameters);
  *self = (depacketizer){.emit = self->emit};
}

void depacketizer_note_loss(depacketizer *self) {
  drop_partial(self);
  self->damaged = true;
  self->synchronized = false;
}

static void emit_partial(depacketizer *self) {
  weir_frame *frame = self->partial.frame;
  frame->codec = self->codec = self->first.codec;
  frame->rtp_timestamp = self->first.timestamp;
  frame->timestamp = self->first.time;
  frame->after_gap = !self->synchronized;
  self->synchronized = true;
  self->emit(self, frame);
}

static void end_picture(depacketizer *self) {
  const payload_format *format = payload_format_of(self->first.codec);
  bool whole =
      !self->damaged && (!self->partial.frame || format->finish(&self->partial, &self->parameters));
  const weir_frame *frame = self->partial.frame;
  if (!whole ||
      (frame && !frame->key && (!self->synchronized || self->codec != self->first.codec))) {
    self->synchronized = false;
    self->emit(self, NULL);
  } else if (frame) {
    self->partial.frame->received_at = self->earliest;
    self->partial.frame->quarter_turns = self->first.quarter_turns;
    emit_partial(self);
  }
  drop_partial(self);
  self->in_frame = false;
}

static void add_audio(depacketizer *self, const media_packet *packet) {
  self->first = *packet;
  self->partial.frame = media_packet_copy(packet);
  if (self->partial.frame) {
    emit_partial(self);
  } else {
    self->synchronized = false;
  }
  drop_partial(self);
}

void depacketizer_add(depacketizer *self, const media_packet *packet) {
  const payload_format *format = payload_format_of(packet->codec);
  if (packet->payload.size == 0) return;
  if (!format->video) {
    add_audio(self, packet);
    return;
  }
  // Not every sender sets the marker.
  if (self->in_frame &&
      (packet->timestamp != self->first.timestamp || packet->codec != self->first.codec)) {
    end_picture(self);
  }
  if (!self->in_frame) {
    self->first = *packet;
    self->in_frame = true;
    self->damaged = false;
    self->packet_count = 0;
    self->earliest = self->latest = packet->received_at;
  }
  self->packet_count++;
  self->earliest = MIN_OF(self->earliest, packet->received_at);
  self->latest = MAX_OF(self->latest, packet->received_at);
  self->first.quarter_turns = packet->quarter_turns;  // which only the last packet tells
  if (!self->damaged && !format->append(&self->partial, packet->payload))
    depacketizer_note_loss(self);
  if (packet->marker) end_picture(self);
}
