#include "rtp/sender.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/random.h"
#include "weir_frames.h"

// A viewer this far behind skips to the next keyframe.
#define MAX_BACKLOG WEIR_SECOND
// It then waits before it asks for one, or every viewer would get a stream of keyframes.
#define SKIP_COOL_DOWN (2 * WEIR_SECOND)
#define FIRST_REPORT_DELAY (100 * WEIR_MS)

const weir_codec_settings *sender_find_codec(const weir_sender *sender, weir_codec codec,
                                             uint32_t clock_rate) {
  for (size_t i = 0; i < sender->settings.codec_count; i++) {
    const weir_codec_settings *found = &sender->settings.codecs[i];
    if (found->codec == codec && (!clock_rate || found->clock_rate == clock_rate)) return found;
  }
  return NULL;
}

static void warn_once(weir_sender *sender, const char *code, const char *problem,
                      weir_codec codec) {
  if (sender->warned) return;
  sender->warned = true;
  char message[200];
  (void)snprintf(message, sizeof message, "%s on mid %s cannot be sent: %s",
                 weir_codec_mime_type(codec), sender->settings.mid, problem);
  sender->core->callbacks.on_warning(sender->session->user, code, message);
}

uint32_t sender_ticks_at(const weir_sender *sender, weir_time time) {
  return sender->clock.last_ticks +
         (uint32_t)ticks_of(time - sender->clock.last_time, sender->clock.rate);
}

static uint32_t timestamp_for(weir_sender *sender, const weir_frame *frame, weir_time time) {
  uint32_t rate = payload_format_of(frame->codec)->clock_rate;
  if (!sender->clock.continuous || frame->ssrc != sender->clock.source_ssrc ||
      rate != sender->clock.rate) {
    weir_time after_last = MAX_OF(time, sender->clock.last_time + WEIR_MS);
    sender->clock.offset = sender_ticks_at(sender, after_last) - frame->rtp_timestamp;
    sender->clock.source_ssrc = frame->ssrc;
    sender->clock.rate = rate;
    sender->clock.continuous = true;
  }
  sender->clock.last_ticks = frame->rtp_timestamp + sender->clock.offset;
  sender->clock.last_time = time;
  return sender->clock.last_ticks;
}

// RFC 3551 §4.1: the marker is on the first packet after a silence.
static bool starts_talkspurt(weir_sender *sender, const weir_frame *frame) {
  const payload_format *format = payload_format_of(frame->codec);
  weir_time duration =
      time_of_ticks(format->duration_ticks(weir_frame_bytes(frame)), format->clock_rate);
  bool starts = frame->timestamp - sender->audio_ends_at > duration / 2;
  sender->audio_ends_at = frame->timestamp + duration;
  return starts;
}

static picture_numbers number_picture(weir_sender *sender, const weir_frame *frame) {
  picture_numbers *numbers = &sender->numbers;
  numbers->id++;
  if (frame->layering.layer == 0) numbers->base_index++;
  picture_numbers numbered = *numbers;
  for (unsigned layer = 0; layer < MAX_TEMPORAL_LAYERS; layer++) {
    if (frame->key || layer == frame->layering.layer) numbers->previous_ids[layer] = numbers->id;
  }
  return numbered;
}

// Some receivers keep the last orientation, and others take its absence for upright.
static int16_t orientation_for(weir_sender *sender, const weir_frame *frame) {
  bool told = frame->key || frame->quarter_turns != 0 || sender->quarter_turns != 0;
  sender->quarter_turns = frame->quarter_turns;
  return (int16_t)(told ? frame->quarter_turns : -1);
}

// Queues all of the frame or none of it.
static bool queue_frame(weir_sender *sender, weir_frame *frame, weir_time time) {
  const weir_codec_settings *codec = sender->codec;
  uint32_t timestamp = timestamp_for(sender, frame, time);
  outgoing packet = {.frame = frame,
                     .timestamp = timestamp,
                     .payload_type = codec->payload_type,
                     .rtx_payload_type = codec->rtx_payload_type,
                     .has_rtx = codec->rtx,
                     .tracked = codec->transport_cc,
                     .marker = !sender->video && starts_talkspurt(sender, frame),
                     .starts_frame = true,
                     .orientation = -1,
                     .queued_at = sender->core->now};
  int64_t start = sender->outbox.packets.end;
  packetizer cursor = packetizer_of(frame);
  if (frame->layering.layered) cursor.numbers = number_picture(sender, frame);
  while (payload_format_of(frame->codec)->next_payload(&cursor, &packet.payload)) {
    if (sender->video) {
      packet.marker = packet.payload.last;
      if (packet.marker) packet.orientation = orientation_for(sender, frame);
    } else {
      packet.timestamp = timestamp + packet.payload.offset;  // only G.711 is split: a byte a sample
    }
    if (!outbox_add(&sender->outbox, &packet)) {
      outbox_truncate(&sender->outbox, start);
      return false;
    }
    packet.starts_frame = packet.marker = false;
  }
  if (packet.starts_frame)
    warn_once(sender, "frame-too-large", "it does not fit a packet", frame->codec);
  return true;
}

static void skip_to_keyframe(weir_sender *sender) {
  outbox_truncate(&sender->outbox, outbox_next_frame(&sender->outbox));
  sender->awaits_keyframe = true;
  if (track_is_shared(sender->sink.track)) sender->may_ask_at = sender->core->now + SKIP_COOL_DOWN;
}

static bool is_behind(const weir_sender *sender) {
  const outbox *box = &sender->outbox;
  weir_time limit = sender->core->now - MAX_BACKLOG;
  return outbox_queued_at(box, box->next) < limit &&
         outbox_queued_at(box, outbox_next_frame(box)) < limit;
}

void sender_send_frame(weir_sender *sender, weir_frame *frame, weir_time time) {
  if (!sender->codec || sender->codec->codec != frame->codec) {
    sender->codec = sender_find_codec(sender, frame->codec, 0);
    sender->awaits_keyframe = true;
  }
  if (!sender->codec) {
    warn_once(sender, "codec-mismatch", "the peer did not agree to that codec", frame->codec);
    return;
  }
  if (sender->tone.playing) return;
  // Sequence numbers used up while ICE has failed would lose the peer its count of SRTP's wraps.
  if (!sender->session->ice->path) {
    sender->awaits_keyframe = true;
    return;
  }
  if (is_behind(sender)) skip_to_keyframe(sender);
  if (sender->awaits_keyframe && !frame->key) return;

  sender->awaits_keyframe = false;
  if (!queue_frame(sender, frame, time)) skip_to_keyframe(sender);
  sender_transmit(sender);
  if (!timer_is_running(&sender->report_timer)) {
    timer_start(&sender->report_timer, FIRST_REPORT_DELAY);
  }
}

static bool can_ask(const weir_sender *sender) {
  return sender->session->ice->path && sender->core->now >= sender->may_ask_at;
}

static weir_delivery on_frame(track_sink *sink, weir_frame *frame) {
  weir_sender *sender = OWNER(sink, weir_sender, sink);
  if (frame->key) timer_stop(&sender->catch_up.timer);
  if (timer_is_running(&sender->catch_up.timer)) return (weir_delivery){0};
  sender_send_frame(sender, frame, frame->timestamp);
  if (!sender->video || !sender->codec || !sender->awaits_keyframe) return (weir_delivery){0};
  if (!can_ask(sender)) timer_start_within(&sender->review_timer, SKIP_COOL_DOWN);
  return (weir_delivery){.wants_keyframe = can_ask(sender)};
}

static void stop_sending(weir_sender *sender) {
  timer_stop(&sender->report_timer);
  timer_stop(&sender->tone.timer);
  sender->tone.playing = false;
  outbox_clear(&sender->outbox);
  if (sender->session) pacer_remove(&sender->session->controller->pacer, &sender->flow);
}

// With nothing in common it takes any, so that the first frame raises the mismatch.
static void choose_codec(weir_sender *sender, weir_track *track) {
  if (!track || !track->codecs_on_demand) return;
  sender->sink.codec = (weir_codec)__builtin_ctz(track->codecs_on_demand);
  for (size_t i = sender->settings.codec_count; i-- > 0;) {
    weir_codec codec = sender->settings.codecs[i].codec;
    if (track->codecs_on_demand >> codec & 1) sender->sink.codec = codec;
  }
  track_review_demand(track);
}

bool sender_can_send(const weir_sender *sender) {
  return sender->session && sender->session->srtp && sender->settings.active;
}

weir_track *sender_live_track(const weir_sender *sender) {
  return sender_can_send(sender) ? sender->hold.track : NULL;
}

static void follow_track(weir_sender *sender) {
  weir_track *track = sender->paused ? NULL : sender_live_track(sender);
  choose_codec(sender, track);
  if (track == sender->sink.track) return;
  track_detach(&sender->sink);
  timer_stop(&sender->catch_up.timer);
  sender->stats.target_bitrate = 0;
  if (!track) return;
  sender->video = track->video;
  sender->awaits_keyframe = true;
  sender->clock.continuous = sender->warned = false;
  sender->may_ask_at = sender->catch_up.started_at = sender->last_frame_at = 0;
  track_attach(track, &sender->sink);
  weir_track_request_keyframe(track);
  sender_start_from_gop_cache(sender);
}

void sender_refresh(weir_sender *sender) {
  if (!sender_can_send(sender)) stop_sending(sender);
  bool had_share = sender->sink.track || sender->paused;
  follow_track(sender);
  if (sender->session && (had_share || sender->sink.track))
    rtp_session_share_bitrate(sender->session);
}

// A still picture has no next frame, at which a sender that missed it would ask again.
static void on_review_due(timer *fired) {
  weir_sender *sender = OWNER(fired, weir_sender, review_timer);
  sender_refresh(sender);
  if (!sender->sink.track || !sender->codec || !sender->awaits_keyframe) return;
  if (can_ask(sender)) {
    weir_track_request_keyframe(sender->sink.track);
  } else {
    timer_start_within(fired, SKIP_COOL_DOWN);
  }
}

weir_sender *sender_create(weir_core *core, uint32_t ssrc, uint32_t rtx_ssrc, void *user) {
  weir_sender *sender = memory_alloc(sizeof *sender);
  if (!sender) return NULL;
  sender->core = core;
  sender->user = user;
  sender->ssrc = ssrc;
  sender->rtx_ssrc = rtx_ssrc;
  sender->sink.deliver = on_frame;
  sender->clock.last_ticks = random_u32();
  sender->last_fir = -1;
  // In the lower half, so that SRTP cannot lose count of a wrap before the first packet arrives.
  sender->rtx_sequence = (uint16_t)(random_u32() & INT16_MAX);
  outbox_init(&sender->outbox, (uint16_t)(random_u32() & INT16_MAX));
  sender_init_flow(sender);
  timer_init(&sender->report_timer, core, sender_on_report_due);
  timer_init(&sender->review_timer, core, on_review_due);
  timer_init(&sender->catch_up.timer, core, sender_on_cached_frame_due);
  timer_init(&sender->tone.timer, core, sender_on_tone_due);
  return sender;
}

void sender_leave(weir_sender *sender) {
  sender->settings.active = false;
  sender_refresh(sender);
  timer_stop(&sender->review_timer);
  table_remove(&sender->route.entry);
  list_remove(&sender->session_link);
  sender->session = NULL;
}

void weir_sender_destroy(weir_sender *sender) {
  if (!sender) return;
  if (sender->session && sender->session->srtp) {
    sender_say_bye(sender);
    srtp_session_forget(sender->session->srtp, sender->ssrc);
    srtp_session_forget(sender->session->srtp, sender->rtx_ssrc);
  }
  sender_leave(sender);
  track_detach(&sender->hold);
  list_remove(&sender->connection_link);
  memory_free(sender);
}

void sender_configure(weir_sender *sender, rtp_session *session,
                      const weir_rtp_settings *settings) {
  if (session != sender->session) {
    sender_leave(sender);
    sender->session = session;
    list_append(&session->senders, &sender->session_link);
    ssrc_route_put(&session->senders_by_ssrc, &sender->route, sender->ssrc, sender);
  }
  // A packet that is sent again must be the same to the byte, which other headers would not be.
  if (memcmp(&settings->extensions, &sender->settings.extensions, sizeof settings->extensions) !=
          0 ||
      strcmp(settings->mid, sender->settings.mid) != 0 ||
      strcmp(settings->rid, sender->settings.rid) != 0) {
    outbox_forget_sent(&sender->outbox, WEIR_NEVER);
  }
  weir_codec_settings before = sender->codec ? *sender->codec : (weir_codec_settings){0};
  sender->settings = *settings;
  sender->flow.weight =
      (settings->weight > 0 ? settings->weight : 1) * weight_of_priority(settings->priority);
  if (sender->codec) sender->codec = sender_find_codec(sender, before.codec, 0);
  if (sender->codec && sender->codec->payload_type != before.payload_type) sender->codec = NULL;
  sender_refresh(sender);
}

void weir_sender_set_track(weir_sender *sender, weir_track *track) {
  if (track == sender->hold.track) return;
  track_detach(&sender->hold);
  if (track) track_attach(track, &sender->hold);
  sender_refresh(sender);
}
