#include "rtp/reorder.h"

#include "weir_frames.h"

enum {
  MAX_SLOTS = 8192,
  MAX_HELD_BYTES = 8 * 1024 * 1024,
  // A keyframe is quicker than repairing more than this at once.
  MAX_GAP = 1000,
  NACK_MASK_BITS = 16,
};

typedef struct slot {
  weir_frame *payload;  // NULL while it is missing
  bool marker;
  weir_time missing_since, asked_at;
} slot;

static slot *at(const reorder *self, int64_t index) {
  return ring_at(&self->slots, index);
}

weir_frame *media_packet_copy(const media_packet *packet) {
  weir_frame *copy = weir_frame_copy_of(packet->payload);
  if (!copy) return NULL;
  copy->codec = packet->codec;
  copy->rtp_timestamp = packet->timestamp;
  copy->timestamp = packet->time;
  copy->audio_level = packet->audio_level;
  copy->quarter_turns = packet->quarter_turns;
  copy->received_at = packet->received_at;
  copy->key = !weir_codec_is_video(packet->codec);
  return copy;
}

void reorder_init(reorder *self, void (*release)(reorder *self, const media_packet *packet)) {
  *self = (reorder){.release = release, .slots = ring_of(sizeof(slot), MAX_SLOTS)};
}

void reorder_clear(reorder *self) {
  for (int64_t i = self->slots.first; i < self->slots.end; i++)
    weir_frame_unref(at(self, i)->payload);
  ring_release(&self->slots);
  reorder_init(self, self->release);
}

static void release_first(reorder *self) {
  slot first = *at(self, self->slots.first++);
  weir_frame *held = first.payload;
  if (!held) {
    self->release(self, NULL);
    return;
  }
  self->held_bytes -= held->size;
  self->release(self, &(media_packet){weir_frame_bytes(held), held->codec, held->rtp_timestamp,
                                      held->timestamp, first.marker, held->audio_level,
                                      held->quarter_turns, held->received_at});
  weir_frame_unref(held);
}

void reorder_expire(reorder *self, weir_time since) {
  while (ring_count(&self->slots) > 0) {
    const slot *first = at(self, self->slots.first);
    if (!first->payload && first->missing_since > since) return;
    release_first(self);
  }
}

weir_time reorder_missing_since(const reorder *self) {
  return ring_count(&self->slots) > 0 ? at(self, self->slots.first)->missing_since : WEIR_NEVER;
}

static bool hold(reorder *self, int64_t index, const media_packet *packet, weir_time now) {
  ring *slots = &self->slots;
  if (index - slots->end > MAX_GAP || self->held_bytes > MAX_HELD_BYTES) return false;
  while (slots->end <= index) {
    slot *added = ring_push(slots);
    if (!added) return false;
    added->missing_since = now;
  }
  weir_frame *copy = media_packet_copy(packet);
  if (!copy) return false;
  *at(self, index) = (slot){.payload = copy, .marker = packet->marker};
  self->held_bytes += copy->size;
  return true;
}

bool reorder_add(reorder *self, int64_t index, const media_packet *packet, weir_time now) {
  ring *slots = &self->slots;
  if (!self->started) ring_restart(slots, index);
  self->started = true;
  if (index < slots->first || (index < slots->end && at(self, index)->payload)) return false;
  if (index > slots->first) {
    if (hold(self, index, packet, now)) return true;
    reorder_expire(self, WEIR_NEVER);
    if (index < slots->first) return false;
    if (index > slots->first) self->release(self, NULL);
  }
  slots->first = index + 1;
  slots->end = MAX_OF(slots->end, slots->first);
  self->release(self, packet);
  reorder_expire(self, 0);
  return true;
}

weir_time reorder_write_nacks(reorder *self, writer *out, weir_time since, weir_time now) {
  weir_time longest_ago = WEIR_NEVER;
  int64_t base = INT64_MIN;
  unsigned mask = 0;
  for (int64_t i = self->slots.first; i < self->slots.end; i++) {
    slot *missing = at(self, i);
    if (missing->payload) continue;
    bool in_mask = base != INT64_MIN && i - base <= NACK_MASK_BITS;
    if ((!missing->asked_at || missing->asked_at <= since) && (in_mask || writer_room(out) >= 4)) {
      missing->asked_at = now;
      if (in_mask) {
        mask |= 1U << (i - base - 1);
        rewrite_u16(out, out->size - 2, mask);
      } else {
        base = i;
        mask = 0;
        write_u16(out, (uint16_t)base);
        write_u16(out, mask);
      }
    }
    longest_ago = MIN_OF(longest_ago, missing->asked_at);
  }
  return longest_ago;
}
