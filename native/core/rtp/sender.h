// Sends one track on one transport. sender.c takes frames in, transmit.c puts packets out,
// sender_reports.c speaks RTCP, sender_stats.c counts frames, replay.c catches up from the cache
// and dtmf.c plays tones.
#ifndef WEIR_RTP_SENDER_H
#define WEIR_RTP_SENDER_H

#include "frames/track.h"
#include "rtp/frame_rate.h"
#include "rtp/outbox.h"
#include "rtp/session.h"

typedef struct dtmf_tone {
  timer timer;
  uint8_t event;
  bool playing;  // and the audio is held back
  uint32_t timestamp;
  weir_time duration, played, segment_start;
} dtmf_tone;

struct weir_sender {
  weir_core *core;
  void *user;
  list connection_link, session_link;
  rtp_session *session;  // NULL until it is configured
  weir_rtp_settings settings;
  uint32_t ssrc, rtx_ssrc;
  uint16_t rtx_sequence;
  ssrc_route route;

  // It holds on to its track with one sink, and takes frames with the other while it can send.
  track_sink hold, sink;
  bool video, awaits_keyframe, warned;
  weir_time may_ask_at;  // for a keyframe
  bool paused;           // for want of bitrate
  timer review_timer;    // for what must happen though no frame comes

  // While the timer runs, frames come from the track's cache.
  struct {
    timer timer;
    int64_t next;
    weir_time started_at;
  } catch_up;

  // Our RTP clock: a frame's own timestamp plus an offset, which is set anew for each new stream.
  struct {
    bool continuous;
    uint32_t offset, source_ssrc, rate;
    uint32_t last_ticks;
    weir_time last_time;
  } clock;
  weir_time audio_ends_at;
  picture_numbers numbers;
  uint8_t quarter_turns;

  outbox outbox;
  pacer_flow flow;
  const weir_codec_settings *codec;  // of the last frame
  timer report_timer;
  uint64_t padding_packets, frames_reported;
  int last_fir;
  dtmf_tone tone;
  frame_rate frame_rate;
  weir_time last_frame_at;
  weir_sender_stats stats;
};

weir_sender *sender_create(weir_core *core, uint32_t ssrc, uint32_t rtx_ssrc, void *user);
void sender_configure(weir_sender *sender, rtp_session *session, const weir_rtp_settings *settings);
void sender_leave(weir_sender *sender);
// Starts or stops taking frames, as its settings, its track and its session now allow.
void sender_refresh(weir_sender *sender);
bool sender_can_send(const weir_sender *sender);
// The track that it would take frames from if it were not paused, or NULL.
weir_track *sender_live_track(const weir_sender *sender);
// `time` stands in for the frame's own.
void sender_send_frame(weir_sender *sender, weir_frame *frame, weir_time time);
uint32_t sender_ticks_at(const weir_sender *sender, weir_time time);
// A `clock_rate` of 0 matches any.
const weir_codec_settings *sender_find_codec(const weir_sender *sender, weir_codec codec,
                                             uint32_t clock_rate);

void sender_init_flow(weir_sender *sender);
// Gets what is in the outbox on its way.
void sender_transmit(weir_sender *sender);
void sender_forget_old_packets(weir_sender *sender);

void sender_on_report_due(timer *fired);
void sender_say_bye(weir_sender *sender);
void sender_read_report(weir_sender *sender, const rtcp_report_block *block);
void sender_read_nack(weir_sender *sender, reader items);
void sender_read_pli(weir_sender *sender);
void sender_read_fir(weir_sender *sender, uint8_t number);

// Starts from the track's cache, if it has one.
void sender_start_from_gop_cache(weir_sender *sender);
void sender_on_cached_frame_due(timer *fired);

void sender_count_frame(weir_sender *sender, const weir_frame *frame);
weir_sender_stats sender_stats(const weir_sender *sender);

void sender_on_tone_due(timer *fired);

#endif
