// Telephone events (RFC 4733), which take the audio's place in its stream while they last.
#include "rtp/sender.h"

#define UPDATE_INTERVAL (50 * WEIR_MS)  // §2.5.1.2

enum { END_BIT = 0x80, VOLUME_DBM0 = 10, END_REPEATS = 3 };

// On the clock of the audio, or of the preferred codec if there has been none.
static const weir_codec_settings *find_event_codec(weir_sender *sender) {
  if (sender->settings.codec_count == 0) return NULL;
  if (sender->clock.rate == 0) {
    sender->clock.rate = sender->settings.codecs[0].clock_rate;
    sender->clock.last_time = sender->core->now;
  }
  const weir_codec_settings *same = sender_find_codec(sender, WEIR_CODEC_DTMF, sender->clock.rate);
  return same ? same : sender_find_codec(sender, WEIR_CODEC_DTMF, 0);
}

static void send_event(weir_sender *sender, weir_time elapsed, bool first, bool end) {
  const weir_codec_settings *codec = find_event_codec(sender);
  if (!codec) return;
  int64_t ticks = MIN_OF(ticks_of(elapsed, sender->clock.rate), UINT16_MAX);
  outgoing packet = {.payload = {.prefix = {sender->tone.event, (end ? END_BIT : 0) | VOLUME_DBM0,
                                            (uint8_t)(ticks >> 8), (uint8_t)ticks},
                                 .prefix_size = 4},
                     .timestamp = sender->tone.timestamp,
                     .payload_type = codec->payload_type,
                     .marker = first,
                     .orientation = -1,
                     .queued_at = sender->core->now};
  for (int i = 0; i < (end ? END_REPEATS : 1); i++) {
    outbox_add(&sender->outbox, &packet);
    packet.marker = false;
  }
  sender_transmit(sender);
}

// `at` is how far into the tone this update reaches.
static void advance(weir_sender *sender, weir_time at) {
  dtmf_tone *tone = &sender->tone;
  // §2.5.1.3: a tone too long for the duration field goes on in a new segment.
  if (ticks_of(at - tone->segment_start, sender->clock.rate) > UINT16_MAX) {
    send_event(sender, at - tone->segment_start, false, false);
    tone->timestamp += UINT16_MAX;
    tone->segment_start += time_of_ticks(UINT16_MAX, sender->clock.rate);
  }
  tone->playing = at < tone->duration;
  send_event(sender, at - tone->segment_start, tone->played == 0, !tone->playing);
  tone->played = at;
  if (tone->playing) timer_start(&tone->timer, MIN_OF(UPDATE_INTERVAL, tone->duration - at));
}

void sender_on_tone_due(timer *fired) {
  weir_sender *sender = OWNER(fired, weir_sender, tone.timer);
  advance(sender, MIN_OF(sender->tone.played + UPDATE_INTERVAL, sender->tone.duration));
}

void weir_sender_send_dtmf(weir_sender *sender, uint8_t event, unsigned duration_ms) {
  if (!sender_can_send(sender) || !find_event_codec(sender)) return;
  dtmf_tone *tone = &sender->tone;
  if (tone->playing) advance(sender, tone->duration = tone->played + WEIR_MS);
  tone->event = event;
  tone->playing = true;
  tone->duration = duration_ms * WEIR_MS;
  tone->played = tone->segment_start = 0;
  tone->timestamp = sender_ticks_at(sender, MAX_OF(sender->core->now, sender->audio_ends_at));
  timer_start(&tone->timer, MIN_OF(UPDATE_INTERVAL, tone->duration));
}
