// Packets are played in the order of their sequence numbers. Timestamps only say how much to fill
// in between them, so one that is late is still played unless a later one has been.
//
// The lag is the current time minus the timestamp being played. It must cover the longest transit
// time, and is adjusted by time-stretching speech, or by changing the length of a DTX pause.
#include "codec/jitter_buffer.h"

#include "base/memory.h"
#include "base/util.h"
#include "codec/audio_decoder.h"
#include "codec/packet_queue.h"
#include "codec/stretch.h"
#include "codec/transit.h"

// The lag may be this far above the wanted one, so that a step of one period cannot overshoot.
#define LAG_BAND STRETCH_MAX_PERIOD
// More excess than this is skipped, as playing it off would take too long.
#define MAX_EXCESS WEIR_SECOND
#define HURRY_EXCESS (100 * WEIR_MS)
// Concealment has faded to comfort noise after this long, and later is not worth computing.
#define FADED_AFTER (100 * WEIR_MS)
#define SILENT_AFTER WEIR_SECOND
// For this long after a loss, it is worth waiting for the next packet's FEC.
#define LOSS_MEMORY (10 * WEIR_SECOND)
// Time-stretching waits for a periodic sound, and lowers its threshold with each tick of waiting.
#define WANTED_LIKENESS 0.9F
#define LIKENESS_CONCESSION 0.02F

// After a stretch, this many times its length is played unchanged.
enum { REST_FACTOR = 10, HURRIED_REST_FACTOR = 4 };
enum { MAX_DECODED_SAMPLES = AUDIO_MAX_PACKET_SAMPLES + 2 * PCM_MAX_TICK_SAMPLES };

struct jitter_buffer {
  playout_stats *stats;
  weir_time target;
  packet_queue packets;
  transit_window transits;
  uint32_t ssrc;
  int64_t newest_ticks;
  weir_time lost_at, fec_seen_at, fec_span;

  weir_codec codec;
  audio_decoder *decoder;
  pcm_span decoded;           // and not yet played
  int64_t next_ticks;         // the timestamp at which `decoded` ends
  weir_time timeline_offset;  // from timestamps to the core's clock
  weir_time filled;           // since the last packet
  bool paused;                // by the sender, so that nothing is missing
  bool concealing;
  bool repaired;  // the FEC of the next packet has been used

  weir_time may_stretch_at;
  float concession;
  float storage[MAX_DECODED_SAMPLES * PCM_MAX_CHANNELS];
};

jitter_buffer *jitter_buffer_create(playout_stats *stats) {
  jitter_buffer *self = memory_alloc(sizeof *self);
  if (!self) return NULL;
  self->stats = stats;
  packet_queue_init(&self->packets);
  return self;
}

void jitter_buffer_destroy(jitter_buffer *self) {
  if (!self) return;
  packet_queue_release(&self->packets);
  audio_decoder_destroy(self->decoder);
  memory_free(self);
}

void jitter_buffer_set_target(jitter_buffer *self, weir_time target) {
  self->target = target;
}

static weir_time time_of(const jitter_buffer *self, int64_t ticks) {
  return time_of_ticks(ticks, self->decoded.rate);
}
static size_t tick_samples(const jitter_buffer *self) {
  return self->decoded.rate / PCM_TICKS_PER_SECOND;
}
static float *decoded_end(const jitter_buffer *self) {
  return self->decoded.values + self->decoded.samples * self->decoded.channels;
}
static weir_time playing_time(const jitter_buffer *self) {
  return time_of(self, self->next_ticks - (int64_t)self->decoded.samples);
}

static bool can_decode(const jitter_buffer *self, const held_packet *packet) {
  return self->decoder && packet->frame->codec == self->codec &&
         packet->content.channels <= self->decoded.channels;
}

// Starts afresh, for a stream that is unrelated to the one before.
static bool restart(jitter_buffer *self, held_packet *packet, int64_t sequence) {
  const weir_frame *frame = packet->frame;
  if (!can_decode(self, packet)) {
    audio_decoder *decoder = audio_decoder_create(frame->codec, packet->content.channels);
    if (!decoder) return false;
    audio_decoder_destroy(self->decoder);
    self->decoder = decoder;
    self->codec = self->stats->codec = frame->codec;
    self->decoded = (pcm_span){self->storage, 0, packet->content.rate, packet->content.channels};
    self->filled = SILENT_AFTER;
  }
  packet_queue_restart(&self->packets, sequence);
  self->transits = (transit_window){0};
  self->ssrc = frame->ssrc;
  self->newest_ticks = self->next_ticks = packet->ticks = frame->rtp_timestamp;
  self->timeline_offset = frame->timestamp - time_of(self, packet->ticks);
  self->paused = true;
  return true;
}

static weir_time transit_of(const held_packet *packet) {
  return packet->arrival - time_of_ticks(packet->ticks, packet->content.rate);
}

void jitter_buffer_add(jitter_buffer *self, weir_frame *frame, int64_t sequence,
                       weir_time arrival) {
  held_packet packet = {.frame = frame,
                        .ticks = unwrap(self->newest_ticks, frame->rtp_timestamp, 32),
                        .arrival = arrival};
  bool same_source = self->decoder && frame->ssrc == self->ssrc;
  if (!audio_packet_read(frame, &packet.content)) {
    self->stats->packets_discarded += frame->size > 0;
    if (frame->size > 0 || !same_source) return;
    packet_queue_add(&self->packets, sequence, &packet);
    return;
  }
  if (packet.content.fec_samples > 0) {
    self->stats->fec_packets_received++;
    self->fec_seen_at = arrival;
    self->fec_span = time_of_ticks((int64_t)packet.content.samples, packet.content.rate);
  }

  bool follows = same_source && can_decode(self, &packet) &&
                 transit_is_plausible(&self->transits, transit_of(&packet), arrival);
  bool passed = same_source && packet_queue_has_passed(&self->packets, sequence);
  if (follows || (!passed && restart(self, &packet, sequence))) {
    transit_add(&self->transits, transit_of(&packet), arrival);
    self->newest_ticks = MAX_OF(self->newest_ticks, packet.ticks);
    packet_queue_add(&self->packets, sequence, &packet);
  } else {
    self->stats->packets_discarded++;
  }
}

// A packet must be here a tick early, since its first sample may be the last of a block.
static weir_time needed_lag(const jitter_buffer *self, weir_time now) {
  bool repairs = self->lost_at && now - self->lost_at < LOSS_MEMORY && self->fec_seen_at &&
                 now - self->fec_seen_at < LOSS_MEMORY;
  return self->transits.usual.slowest + PCM_TICK + (repairs ? self->fec_span : 0);
}

static weir_time wanted_lag(const jitter_buffer *self, weir_time now) {
  weir_time needed = needed_lag(self, now);
  return MAX_OF(needed, self->transits.usual.fastest + self->target);
}

// What next_ticks would be at the ideal lag.
static int64_t ideal_ticks(const jitter_buffer *self, weir_time now) {
  weir_time lag = wanted_lag(self, now) + LAG_BAND / 3;
  return ticks_of(now - lag, self->decoded.rate) + (int64_t)self->decoded.samples;
}

static void fill(jitter_buffer *self, size_t samples) {
  playout_stats *stats = self->stats;
  if (self->filled < SILENT_AFTER) {
    audio_decoder_conceal(self->decoder, samples, decoded_end(self));
  } else {
    memset(decoded_end(self), 0, samples * self->decoded.channels * sizeof(float));
  }
  if (!self->paused) {
    stats->concealed += samples;
    stats->concealed_seconds += (double)samples / self->decoded.rate;
    stats->silent_concealed += self->filled >= FADED_AFTER ? samples : 0;
    stats->concealment_events += !self->concealing;
    self->concealing = true;
  }
  self->filled += time_of(self, (int64_t)samples);
  self->decoded.samples += samples;
  self->next_ticks += (int64_t)samples;
}

static void count_decoded(jitter_buffer *self, const held_packet *packet, size_t samples,
                          weir_time now) {
  playout_stats *stats = self->stats;
  weir_time fastest = self->transits.usual.fastest;
  weir_time held = MAX_OF(now - packet->arrival, 0);
  weir_time ahead = time_of(self, (int64_t)self->decoded.samples);
  stats->emitted += samples;
  stats->processing_delay += seconds_of(held) * (double)samples;
  stats->delay += seconds_of(held + ahead) * (double)samples;
  stats->target_delay += seconds_of(wanted_lag(self, now) - fastest) * (double)samples;
  stats->minimum_delay += seconds_of(needed_lag(self, now) - fastest) * (double)samples;
  stats->decoded_with_silk += packet->content.silk ? samples : 0;
  stats->decoded_with_celt += packet->content.celt ? samples : 0;
  stats->audio_level = packet->frame->audio_level;
}

// With `fec` it decodes what was lost just before the packet, and keeps the packet.
static void decode(jitter_buffer *self, const next_packet *next, bool fec, weir_time now) {
  const held_packet *packet = next->packet;
  size_t samples = fec ? packet->content.fec_samples : packet->content.samples;
  if (next->after_loss && !self->paused) self->lost_at = now;
  if (audio_decoder_decode(self->decoder, packet->frame, fec, samples, decoded_end(self))) {
    count_decoded(self, packet, samples, now);
    self->decoded.samples += samples;
    self->next_ticks = packet->ticks + (fec ? 0 : (int64_t)samples);
    self->timeline_offset = packet->frame->timestamp - time_of(self, packet->ticks);
    self->paused = packet->content.dtx;
    self->concealing = false;
    self->filled = 0;
    if (!fec && !self->repaired)
      self->stats->fec_packets_discarded += packet->content.fec_samples > 0;
    self->repaired = fec;
  } else {
    self->packets.discarded += !fec;
  }
  packet_queue_advance(&self->packets, next->sequence + !fec);
}

// Takes one step towards more decoded audio.
static void produce(jitter_buffer *self, weir_time now) {
  next_packet next = packet_queue_peek(&self->packets);
  self->paused |= next.after_event;
  if (!next.packet) {
    fill(self, tick_samples(self));
    return;
  }
  if (self->paused || self->filled >= FADED_AFTER) self->next_ticks = ideal_ticks(self, now);
  int64_t gap = next.packet->ticks - self->next_ticks;
  int64_t repairable =
      next.after_loss && !self->paused ? (int64_t)next.packet->content.fec_samples : 0;
  if (gap <= 0 || gap == repairable) {
    decode(self, &next, gap > 0, now);
    return;
  }
  self->paused |= !next.after_loss;
  if (gap > repairable) gap -= repairable;
  fill(self, (size_t)MIN_OF(gap, (int64_t)tick_samples(self)));
}

static void skip_ahead(jitter_buffer *self, weir_time now) {
  int64_t ideal = ideal_ticks(self, now);
  for (;;) {
    next_packet next = packet_queue_peek(&self->packets);
    if (!next.packet || next.packet->ticks >= ideal) break;
    self->packets.discarded++;
    packet_queue_advance(&self->packets, next.sequence + 1);
  }
  self->next_ticks = ideal;
}

static void stretch(jitter_buffer *self, weir_time excess, weir_time now) {
  bool shorten = excess > 0;
  while (shorten && time_of(self, (int64_t)self->decoded.samples) < 2 * STRETCH_MAX_PERIOD) {
    next_packet next = packet_queue_peek(&self->packets);
    if (!next.packet || next.packet->ticks != self->next_ticks) break;
    decode(self, &next, false, now);
  }
  period found = stretch_find_period(&self->decoded);
  if (found.likeness < WANTED_LIKENESS - self->concession) {
    self->concession += LIKENESS_CONCESSION;
    return;
  }
  (shorten ? stretch_shorten : stretch_lengthen)(&self->decoded, found.samples);
  *(shorten ? &self->stats->removed : &self->stats->inserted) += found.samples;
  int rest = shorten && excess < HURRY_EXCESS ? REST_FACTOR : HURRIED_REST_FACTOR;
  self->may_stretch_at = now + rest * time_of(self, (int64_t)found.samples);
  self->concession = 0;
}

static void steer(jitter_buffer *self, weir_time now) {
  if (self->filled > 0 || self->paused) return;
  weir_time excess = now - playing_time(self) - wanted_lag(self, now);
  if (excess > MAX_EXCESS) {
    skip_ahead(self, now);
  } else if (excess >= 0 && excess <= LAG_BAND) {
    self->concession = 0;
  } else if (now >= self->may_stretch_at) {
    stretch(self, excess, now);
  }
}

bool jitter_buffer_is_starved(jitter_buffer *self) {
  return self->decoder && !self->paused && self->filled == 0 &&
         self->decoded.samples < tick_samples(self) && !packet_queue_peek(&self->packets).packet;
}

bool jitter_buffer_play(jitter_buffer *self, weir_time now, pcm_block *out) {
  if (!self->decoder) return false;
  pcm_span *decoded = &self->decoded;
  size_t samples = tick_samples(self);
  while (decoded->samples < samples) produce(self, now);
  steer(self, now);
  while (decoded->samples < samples) produce(self, now);

  out->samples = samples;
  out->rate = decoded->rate;
  out->channels = decoded->channels;
  out->timestamp = playing_time(self) + self->timeline_offset;
  size_t count = samples * decoded->channels;
  memcpy(out->values, decoded->values, count * sizeof(float));
  decoded->samples -= samples;
  memmove(decoded->values, decoded->values + count,
          decoded->samples * decoded->channels * sizeof(float));

  self->stats->samples += samples;
  self->stats->timestamp = out->timestamp;
  self->stats->packets_discarded += self->packets.discarded;
  self->packets.discarded = 0;
  pcm_meter_add(&self->stats->meter, out);
  return true;
}
