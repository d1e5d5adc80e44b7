#include "rtp/stream.h"

#include "base/memory.h"
#include "base/random.h"
#include "rtp/receiver.h"
#include "weir_frames.h"

#define REPORT_INTERVAL WEIR_SECOND
// A packet that is merely out of order usually turns up within this.
#define FIRST_NACK_DELAY (5 * WEIR_MS)
#define NACK_MARGIN (15 * WEIR_MS)
#define REORDER_WAIT (60 * WEIR_MS)
#define MIN_REPAIR_WAIT (400 * WEIR_MS)
#define MAX_REPAIR_WAIT (2 * WEIR_SECOND)

enum { NACK_TRIES = 8 };

static rtp_session *session_of(const rtp_stream *stream) {
  return stream->receiver->session;
}
static weir_track *track_of(const rtp_stream *stream) {
  return stream->receiver->feeder.track;
}
static weir_time now_of(const rtp_stream *stream) {
  return stream->receiver->core->now;
}

static void count_frame(rtp_stream *stream) {
  stream->stats.frames_received++;
  frame_rate_add(&stream->frame_rate, now_of(stream));
}

static void measure_picture(rtp_stream *stream, weir_frame *frame) {
  const picture_format *format = &stream->format;
  payload_picture_format(frame->codec, weir_frame_bytes(frame), &stream->format);
  frame->width = format->width;
  frame->height = format->height;
  frame->bit_depth = format->bit_depth;

  const depacketizer *source = &stream->depacketizer;
  stream->stats.assembly.frames++;
  stream->stats.assembly.frames_of_many_packets += source->packet_count > 1;
  stream->stats.assembly.total_time += source->latest - source->earliest;
  stream->stats.assembly.total_delay += now_of(stream) - source->earliest;
  stream->stats.assembly.last_timestamp = frame->timestamp;
}

static void on_frame(depacketizer *source, weir_frame *frame) {
  rtp_stream *stream = OWNER(source, rtp_stream, depacketizer);
  if (!frame) {
    if (!source->damaged) count_frame(stream);
    stream->stats.assembly.frames_dropped++;
    weir_track_request_keyframe(track_of(stream));
    return;
  }
  frame->ssrc = stream->stats.ssrc;
  if (weir_codec_is_video(frame->codec)) measure_picture(stream, frame);
  count_frame(stream);
  stream->stats.frames_dropped_by_readers += track_deliver(track_of(stream), frame);
}

static void on_packet_in_order(reorder *source, const media_packet *packet) {
  rtp_stream *stream = OWNER(source, rtp_stream, reorder);
  if (packet) {
    depacketizer_add(&stream->depacketizer, packet);
  } else {
    depacketizer_note_loss(&stream->depacketizer);
    weir_track_request_keyframe(track_of(stream));
  }
}

// Returns when to ask next.
static weir_time send_nacks(rtp_stream *stream, weir_time interval) {
  rtp_session *session = session_of(stream);
  weir_time now = now_of(stream);
  packet_buffer buffer;
  writer out = rtp_session_begin_feedback(session, &buffer);
  size_t start = rtcp_begin_feedback(&out, RTCP_TRANSPORT_FEEDBACK, RTCP_NACK, session->ssrc,
                                     stream->stats.ssrc);
  size_t empty_size = out.size;
  weir_time asked_at = reorder_write_nacks(&stream->reorder, &out, now - interval, now);
  if (out.size > empty_size) {
    rtcp_end(&out, start);
    rtp_session_send_rtcp(session, &out);
    stream->stats.nack_count++;
  }
  return asked_at == WEIR_NEVER ? WEIR_NEVER : asked_at + interval;
}

static void on_repair_due(timer *fired) {
  rtp_stream *stream = OWNER(fired, rtp_stream, repair_timer);
  weir_time now = now_of(stream);
  weir_time interval = rtp_session_rtt(session_of(stream)) * 9 / 8 + NACK_MARGIN;
  bool repairs = stream->codec.nack && weir_codec_is_video(stream->codec.codec);
  weir_time wait =
      repairs ? CLAMP(NACK_TRIES * interval, MIN_REPAIR_WAIT, MAX_REPAIR_WAIT) : REORDER_WAIT;
  wait = MAX_OF(wait, stream->receiver->settings.jitter_buffer_target);

  reorder_expire(&stream->reorder, now - wait);
  weir_time missing_since = reorder_missing_since(&stream->reorder);
  if (missing_since == WEIR_NEVER) return;
  weir_time next = repairs ? send_nacks(stream, interval) : WEIR_NEVER;
  timer_start(fired, MAX_OF(MIN_OF(next, missing_since + wait) - now, FIRST_NACK_DELAY));
}

static void on_report_due(timer *fired) {
  rtp_stream *stream = OWNER(fired, rtp_stream, report_timer);
  rtp_session *session = session_of(stream);
  rtcp_report_block block =
      reception_report(&stream->reception, stream->stats.ssrc, now_of(stream));
  packet_buffer buffer;
  writer out = packet_writer(&buffer);
  rtcp_write_receiver_report(&out, session->ssrc, &block);
  rtcp_write_cname(&out, session->ssrc, session->cname);
  rtp_session_send_rtcp(session, &out);
  if (stream->report_count == 0) {
    stream->first_report_at = now_of(stream);
  } else {
    stream->stats.average_rtcp_interval =
        (now_of(stream) - stream->first_report_at) / stream->report_count;
  }
  stream->report_count++;
}

rtp_stream *rtp_stream_create(weir_receiver *receiver, uint32_t ssrc) {
  rtp_stream *stream = memory_alloc(sizeof *stream);
  if (!stream) return NULL;
  stream->receiver = receiver;
  stream->stats.ssrc = ssrc;
  stream->depacketizer.emit = on_frame;
  reorder_init(&stream->reorder, on_packet_in_order);
  timer_init(&stream->repair_timer, receiver->core, on_repair_due);
  timer_init(&stream->report_timer, receiver->core, on_report_due);
  return stream;
}

void rtp_stream_drain(rtp_stream *stream) {
  timer_stop(&stream->repair_timer);
  reorder_clear(&stream->reorder);
  depacketizer_clear(&stream->depacketizer);
}

void rtp_stream_destroy(rtp_stream *stream) {
  if (!stream) return;
  rtp_stream_drain(stream);
  timer_stop(&stream->report_timer);
  memory_free(stream);
}

static void count_packet(rtp_stream *stream, const rtp_packet *packet, size_t payload_size) {
  stream->stats.packets_received++;
  stream->stats.bytes_received += payload_size;
  stream->stats.header_bytes_received += packet->size - payload_size;
  stream->stats.last_packet_received = now_of(stream);
}

static void note_orientation(rtp_stream *stream, const rtp_packet *packet) {
  int32_t orientation = packet->extensions.orientation;
  if (orientation >= 0) stream->quarter_turns = (uint8_t)(orientation & 3);
}

static media_packet media_of(const rtp_stream *stream, const rtp_packet *packet, weir_codec codec,
                             weir_bytes payload) {
  return (media_packet){
      .payload = payload,
      .codec = codec,
      .timestamp = packet->timestamp,
      .time = payload.size > 0 ? stream_clock_time(&stream->clock, packet->timestamp) : 0,
      .marker = packet->marker,
      .audio_level = (int16_t)packet->extensions.audio_level,
      .quarter_turns = stream->quarter_turns,
      .received_at = now_of(stream)};
}

static void tap(rtp_stream *stream, int64_t index, media_packet media) {
  weir_frame *frame = media_packet_copy(&media);
  if (!frame) return;
  frame->ssrc = stream->stats.ssrc;
  frame->sequence = index;
  track_deliver_to_taps(track_of(stream), frame);
  weir_frame_unref(frame);
}

static void take(rtp_stream *stream, int64_t index, media_packet media) {
  bool opens_gap = stream->reorder.started && index > stream->reorder.slots.end;
  if (!reorder_add(&stream->reorder, index, &media, now_of(stream)))
    stream->stats.packets_discarded++;
  if (opens_gap) timer_start_within(&stream->repair_timer, FIRST_NACK_DELAY);
}

void rtp_stream_receive(rtp_stream *stream, const rtp_packet *packet,
                        const weir_codec_settings *codec) {
  weir_time now = now_of(stream);
  bool has_media = packet->payload.size > 0 && codec->codec != WEIR_CODEC_DTMF;
  uint32_t rate = has_media ? payload_format_of(codec->codec)->clock_rate : 0;
  int64_t index = reception_add(&stream->reception, packet->sequence, packet->timestamp, rate, now);
  count_packet(stream, packet, packet->payload.size);
  if (has_media || !stream->clock.rate) {
    stream->codec = *codec;
    stream->stats.payload_type = codec->payload_type;
  }
  note_orientation(stream, packet);
  if (has_media) stream_clock_advance(&stream->clock, packet->timestamp, rate, now);
  if (!timer_is_running(&stream->report_timer)) {
    timer_start(&stream->report_timer, random_time(REPORT_INTERVAL / 2, REPORT_INTERVAL));
  }

  weir_bytes payload = has_media ? packet->payload : (weir_bytes){0};
  bool tapped = track_is_tapped(track_of(stream));
  if (tapped) tap(stream, index, media_of(stream, packet, codec->codec, payload));
  if (track_is_read(track_of(stream))) {
    take(stream, index, media_of(stream, packet, codec->codec, payload));
  } else if (has_media && (packet->marker || !weir_codec_is_video(codec->codec))) {
    count_frame(stream);
    stream->stats.frames_drained += !tapped;
  }
}

// RFC 4588 §4: the original sequence number, then the original payload.
void rtp_stream_receive_rtx(rtp_stream *stream, const rtp_packet *packet,
                            const weir_codec_settings *codec) {
  reader in = reader_of(packet->payload);
  int64_t index = unwrap(stream->reception.highest, read_u16(&in), 16);
  stream->stats.has_rtx = true;
  stream->stats.rtx_ssrc = packet->ssrc;
  count_packet(stream, packet, in.left);
  if (in.left == 0) return;
  stream->stats.retransmitted_packets_received++;
  stream->stats.retransmitted_bytes_received += in.left;
  // It may only fill a hole. The rest are probes, made of old packets, or of another stream's.
  if (stream->clock.rate && ring_has(&stream->reorder.slots, index)) {
    note_orientation(stream, packet);
    take(stream, index, media_of(stream, packet, codec->codec, read_rest(&in)));
  }
}

void rtp_stream_read_report(rtp_stream *stream, const rtcp_sender_info *info) {
  stream->reception.last_report = ntp_middle(info->ntp);
  stream->reception.last_report_at = stream->stats.remote.time = now_of(stream);
  stream->stats.remote.wall_time = wall_of_ntp(info->ntp);
  stream->remote_rtp_timestamp = info->rtp_timestamp;
  stream->stats.remote.packets_sent = info->packets;
  stream->stats.remote.bytes_sent = info->bytes;
  stream->stats.remote.reports_sent++;
  stream_clock_align(&stream->clock, stream->receiver->timeline, info);
}

void rtp_stream_request_keyframe(rtp_stream *stream) {
  rtp_session *session = session_of(stream);
  bool fir = stream->codec.fir && !stream->codec.pli;
  packet_buffer buffer;
  writer out = rtp_session_begin_feedback(session, &buffer);
  size_t start = rtcp_begin_feedback(&out, RTCP_PAYLOAD_FEEDBACK, fir ? RTCP_FIR : RTCP_PLI,
                                     session->ssrc, fir ? 0 : stream->stats.ssrc);
  if (fir) {
    write_u32(&out, stream->stats.ssrc);
    write_u32(&out, (uint32_t)stream->fir_number++ << 24);
  }
  rtcp_end(&out, start);
  rtp_session_send_rtcp(session, &out);
  (*(fir ? &stream->stats.fir_count : &stream->stats.pli_count))++;
}

weir_receiver_stats rtp_stream_stats(const rtp_stream *stream) {
  weir_receiver_stats stats = stream->stats;
  stats.picture =
      (weir_picture_stats){stream->format.width, stream->format.height, stream->format.bit_depth,
                           frame_rate_at(&stream->frame_rate, now_of(stream))};
  stats.packets_lost = reception_lost(&stream->reception);
  if (stream->clock.rate)
    stats.jitter_seconds = stream->reception.jitter_ticks / stream->clock.rate;
  if (stream->clock.rate && stats.remote.time) {
    stats.remote.wall_offset =
        stats.remote.wall_time - stream_clock_time(&stream->clock, stream->remote_rtp_timestamp);
  }
  return stats;
}
