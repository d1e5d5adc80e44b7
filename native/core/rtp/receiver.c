#include "rtp/receiver.h"

#include "base/memory.h"

// A new SSRC takes over once the old one has been quiet for this long, so that two cannot thrash.
#define TAKE_OVER_AFTER (200 * WEIR_MS)
#define SOURCE_LIFETIME (10 * WEIR_SECOND)  // W3C WebRTC §5.3

static void request_keyframe(track_feeder *feeder) {
  weir_receiver *receiver = OWNER(feeder, weir_receiver, feeder);
  if (receiver->stream && receiver->settings.active) rtp_stream_request_keyframe(receiver->stream);
}

static void on_unread(track_feeder *feeder) {
  weir_receiver *receiver = OWNER(feeder, weir_receiver, feeder);
  if (receiver->stream) rtp_stream_drain(receiver->stream);
}

weir_receiver *receiver_create(weir_core *core, timeline *shared, weir_track *track, void *user) {
  weir_receiver *receiver = memory_alloc(sizeof *receiver);
  if (!receiver) return NULL;
  receiver->core = core;
  receiver->user = user;
  receiver->timeline = shared;
  receiver->feeder = (track_feeder){.request_keyframe = request_keyframe, .on_unread = on_unread};
  if (track && !track->feeder) {
    receiver->feeder.track = track;
    track->feeder = &receiver->feeder;
  }
  return receiver;
}

void receiver_rest(weir_receiver *receiver) {
  receiver->receiving = false;
  on_unread(&receiver->feeder);
}

static void remove_signalled_routes(weir_receiver *receiver) {
  for (size_t i = 0; i < WEIR_MAX_SIGNALLED_STREAMS; i++) {
    table_remove(&receiver->signalled[i][0].entry);
    table_remove(&receiver->signalled[i][1].entry);
  }
}

static void drop_stream(weir_receiver *receiver) {
  table_remove(&receiver->learnt[0].entry);
  table_remove(&receiver->learnt[1].entry);
  rtp_stream_destroy(receiver->stream);
  receiver->stream = NULL;
}

void receiver_leave(weir_receiver *receiver) {
  remove_signalled_routes(receiver);
  drop_stream(receiver);
  list_remove(&receiver->session_link);
  receiver->session = NULL;
  receiver->receiving = false;
}

void weir_receiver_destroy(weir_receiver *receiver) {
  if (!receiver) return;
  receiver_leave(receiver);
  if (receiver->feeder.track) receiver->feeder.track->feeder = NULL;
  list_remove(&receiver->connection_link);
  memory_free(receiver);
}

static void share_settings(rtp_session *session, const weir_rtp_settings *settings) {
  const uint8_t *ids = (const uint8_t *)&settings->extensions;
  for (size_t i = 0; i < sizeof settings->extensions; i++) {
    if (ids[i]) ((uint8_t *)&session->extensions)[i] = ids[i];
  }
  memcpy(session->cname, settings->cname, sizeof session->cname);
  session->reduced_size = settings->reduced_size_rtcp;
  for (size_t i = 0; i < settings->codec_count; i++) {
    session->feedback.twcc |= settings->codecs[i].transport_cc;
  }
}

void receiver_configure(weir_receiver *receiver, rtp_session *session,
                        const weir_rtp_settings *settings) {
  if (session != receiver->session) {
    receiver_leave(receiver);
    receiver->session = session;
    list_append(&session->receivers, &receiver->session_link);
  }
  if (strcmp(settings->rid, receiver->settings.rid) != 0) drop_stream(receiver);
  receiver->settings = *settings;
  share_settings(session, settings);
  if (!settings->active) receiver_rest(receiver);
  remove_signalled_routes(receiver);
  for (size_t i = 0; i < settings->stream_count; i++) {
    const weir_signalled_stream *stream = &settings->streams[i];
    table *routes = &session->receivers_by_ssrc;
    ssrc_route_put(routes, &receiver->signalled[i][0], stream->ssrc, receiver);
    if (stream->has_rtx)
      ssrc_route_put(routes, &receiver->signalled[i][1], stream->rtx_ssrc, receiver);
  }
}

const weir_codec_settings *receiver_find_codec(const weir_receiver *receiver,
                                               uint8_t payload_type) {
  for (size_t i = 0; i < receiver->settings.codec_count; i++) {
    const weir_codec_settings *codec = &receiver->settings.codecs[i];
    if (codec->payload_type == payload_type) return codec;
    if (codec->rtx && codec->rtx_payload_type == payload_type) return codec;
  }
  return NULL;
}

static void note_source(weir_receiver *receiver, const weir_source *source) {
  size_t place = 0;
  while (place < receiver->source_count &&
         (receiver->sources[place].id != source->id ||
          receiver->sources[place].contributing != source->contributing)) {
    place++;
  }
  if (place == WEIR_MAX_SOURCES) place--;
  receiver->source_count = MAX_OF(receiver->source_count, place + 1);
  memmove(receiver->sources + 1, receiver->sources, place * sizeof *source);
  receiver->sources[0] = *source;
}

static void note_sources(weir_receiver *receiver, const rtp_packet *packet) {
  weir_source source = {.contributing = true,
                        .audio_level = -1,
                        .rtp_timestamp = packet->timestamp,
                        .time = receiver->core->now};
  for (reader in = reader_of(packet->csrcs); in.left > 0;) {
    source.id = read_u32(&in);
    note_source(receiver, &source);
  }
  source.id = packet->ssrc;
  source.contributing = false;
  if (packet->extensions.audio_level >= 0)
    source.audio_level = packet->extensions.audio_level & 0x7f;
  note_source(receiver, &source);
}

size_t weir_receiver_sources(const weir_receiver *receiver, weir_source out[WEIR_MAX_SOURCES]) {
  size_t count = 0;
  for (; count < receiver->source_count; count++) {
    if (receiver->core->now - receiver->sources[count].time > SOURCE_LIFETIME) break;
    out[count] = receiver->sources[count];
  }
  return count;
}

static void set_receiving(weir_receiver *receiver, bool receiving) {
  if (receiver->receiving == receiving) return;
  receiver->receiving = receiving;
  receiver->core->callbacks.on_receiving(receiver->user, receiving);
}

static rtp_stream *stream_with(const weir_receiver *receiver, uint32_t ssrc) {
  return receiver->stream && receiver->stream->stats.ssrc == ssrc ? receiver->stream : NULL;
}

static bool switch_stream(weir_receiver *receiver, const rtp_packet *packet) {
  const rtp_stream *old = receiver->stream;
  if (packet->payload.size == 0) return false;
  if (old && receiver->receiving &&
      receiver->core->now - old->stats.last_packet_received < TAKE_OVER_AFTER) {
    return false;
  }
  drop_stream(receiver);
  receiver->stream = rtp_stream_create(receiver, packet->ssrc);
  return receiver->stream != NULL;
}

static bool repairs_our_stream(const weir_receiver *receiver, uint32_t rtx_ssrc) {
  for (size_t i = 0; i < receiver->settings.stream_count; i++) {
    const weir_signalled_stream *pair = &receiver->settings.streams[i];
    if (pair->has_rtx && pair->rtx_ssrc == rtx_ssrc) return stream_with(receiver, pair->ssrc);
  }
  return receiver->stream;
}

static void learn(weir_receiver *receiver, uint32_t ssrc, bool rtx) {
  table *routes = &receiver->session->receivers_by_ssrc;
  if (ssrc_route_find(routes, ssrc) != receiver) {
    ssrc_route_put(routes, &receiver->learnt[rtx], ssrc, receiver);
  }
}

bool receiver_receive(weir_receiver *receiver, const rtp_packet *packet) {
  const weir_codec_settings *codec = receiver_find_codec(receiver, packet->payload_type);
  if (!codec || !receiver->settings.active) return false;
  bool rtx = codec->payload_type != packet->payload_type;
  if (rtx ? !repairs_our_stream(receiver, packet->ssrc)
          : !stream_with(receiver, packet->ssrc) && !switch_stream(receiver, packet)) {
    return false;
  }
  learn(receiver, packet->ssrc, rtx);
  if (codec->remb) {
    feedback_note_for_remb(&receiver->session->feedback, packet, codec->clock_rate);
  }
  if (rtx) {
    rtp_stream_receive_rtx(receiver->stream, packet, codec);
    return true;
  }
  set_receiving(receiver, true);
  note_sources(receiver, packet);
  rtp_stream_receive(receiver->stream, packet, codec);
  return true;
}

void receiver_count_rejection(weir_receiver *receiver, bool replayed) {
  if (!receiver->stream) return;
  weir_receiver_stats *stats = &receiver->stream->stats;
  (*(replayed ? &stats->packets_duplicated : &stats->packets_failed_decryption))++;
}

void receiver_read_report(weir_receiver *receiver, uint32_t ssrc, const rtcp_sender_info *info) {
  rtp_stream *stream = stream_with(receiver, ssrc);
  if (stream) rtp_stream_read_report(stream, info);
}

void receiver_read_bye(weir_receiver *receiver, uint32_t ssrc) {
  if (stream_with(receiver, ssrc)) set_receiving(receiver, false);
}
