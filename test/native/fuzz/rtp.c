// RTP and RTCP, as they come out of SRTP. What is received is read and forwarded, and we send video
// of our own for the feedback to be about.
#include "connection/connection.h"
#include "fuzz/fuzz.h"
#include "rtp/router.h"
#include "rtp/sender.h"
#include "support/media.h"

enum action { RTP, RTCP, WAIT, READ, CONFIGURE, FORWARD };
_Static_assert(FORWARD + 1 == MEDIA_ACTIONS, "fuzz.h counts the actions");
// A packet's argument: its first sequence number counts from where the real stream has got to.
enum { RELATIVE = 1 };
// CONFIGURE's argument. Its lowest bit, as for READ and FORWARD, picks audio.
enum {
  AUDIO = 1,
  INACTIVE = 2,
  UNSIGNALLED = 4,
  NO_TRANSPORT_CC = 8,
  NO_PLI = 16,
  COMPOUND = 32,
  LAYER = 64
};

static const weir_extension_ids ids = {.mid = 1,
                                       .transport_sequence = 2,
                                       .absolute_send_time = 3,
                                       .audio_level = 4,
                                       .rid = 10,
                                       .repaired_rid = 11,
                                       .orientation = 13};
static sim_peer *us;
static sim_viewer *inbound[2], *forwarded[2], *own;

static uint8_t payload_type_of(weir_codec codec) {
  return (uint8_t)(96 + 2 * codec);
}

static sim_viewer *create_viewer(sim_peer *from, sim_peer *to, bool video) {
  sim_viewer *viewer = sim_viewer_create(from, to, video ? WEIR_CODEC_VP8 : WEIR_CODEC_OPUS);
  weir_rtp_settings *settings = &viewer->settings;
  settings->extensions = ids;
  for (weir_codec codec = settings->codecs[0].codec + 1;
       codec < WEIR_CODEC_COUNT && (video || codec <= WEIR_CODEC_DTMF); codec++) {
    weir_codec_settings *added = &settings->codecs[settings->codec_count++];
    *added = settings->codecs[0];
    added->codec = codec;
    added->clock_rate = video ? 90000 : 8000;
    added->payload_type = payload_type_of(codec);
    added->rtx_payload_type = added->payload_type + 1;
  }
  return viewer;
}

void media_steps_start(sim_peer *ours, sim_peer *theirs) {
  us = ours;
  ours->takes_anything = theirs->takes_anything = true;
  for (int audio = 0; audio < 2; audio++) {
    inbound[audio] = create_viewer(theirs, ours, !audio);
    forwarded[audio] = create_viewer(ours, theirs, !audio);
    sim_viewer_start(inbound[audio], NULL);
    sim_viewer_start(forwarded[audio], inbound[audio]->track);
    sim_viewer_read(inbound[audio], true);
  }
  sim_source *source = sim_source_create(ours->node, WEIR_CODEC_VP8, 100e3);
  source->interval = 100 * WEIR_MS;
  own = sim_watch(source, ours, theirs);

  // A second simulcast layer of the inbound video.
  sim_viewer *layer = create_viewer(theirs, ours, true);
  memcpy(layer->settings.mid, inbound[0]->settings.mid, sizeof layer->settings.mid);
  layer->settings.rid[0] = 'h';
  layer->settings.stream_count = 0;
  sim_viewer_start(layer, NULL);
  sim_viewer_read(layer, true);
}

static void add_to_number(const fuzz_step *step, size_t offset, int64_t base) {
  if (!(step->argument & RELATIVE) || step->size < offset + 2) return;
  reader in = reader_of(bytes_of(step->data + offset, 2));
  writer out = writer_of(step->data + offset, 2);
  write_u16(&out, read_u16(&in) + (uint64_t)base);
}

static void receive_rtcp(const fuzz_step *step) {
  rtp_session *session = &us->transport->rtp;
  bool nack = step->size > 0 && (step->data[0] & 31) == RTCP_NACK;
  add_to_number(step, 12,
                nack ? own->sender->outbox.next : session->controller->history.sent.first);
  route_rtcp(session, step_bytes(step));
}

static void configure(const sim_viewer *viewer, unsigned how) {
  weir_rtp_settings settings = viewer->settings;
  settings.rid[0] = how & LAYER ? 'l' : 0;
  settings.active = !(how & INACTIVE);
  settings.reduced_size_rtcp = !(how & COMPOUND);
  if (how & UNSIGNALLED) settings.stream_count = 0;
  if (how & NO_TRANSPORT_CC) settings.extensions.transport_sequence = 0;
  for (size_t i = 0; i < settings.codec_count; i++) {
    settings.codecs[i].pli &= !(how & NO_PLI);
    settings.codecs[i].transport_cc &= !(how & NO_TRANSPORT_CC);
  }
  weir_receiver_configure(viewer->receiver, us->transport, &settings);
}

void media_steps_take(const fuzz_step *step) {
  enum action action = step->action % MEDIA_ACTIONS;
  sim_viewer *viewer = inbound[step->argument & AUDIO];
  bool on = !(step->argument & INACTIVE);
  if (action == RTP) {
    add_to_number(step, 2, inbound[0]->sender->outbox.next);
    route_rtp(&us->transport->rtp, step_bytes(step));
  }
  if (action == RTCP) receive_rtcp(step);
  if (action == WAIT) sim_run(step_duration(step) / 32);
  if (action == CONFIGURE) configure(viewer, step->argument);
  if (action == FORWARD) {
    weir_sender_set_track(forwarded[step->argument & AUDIO]->sender, on ? viewer->track : NULL);
  }
  if (action != READ) return;
  sim_viewer_read(viewer, on);
  weir_source sources[WEIR_MAX_SOURCES];
  CHECK(weir_receiver_sources(viewer->receiver, sources) <= WEIR_MAX_SOURCES);
  sim_peer_read_stats(us);
}

// The simulator numbers the viewers above from 0, and gives viewer n the SSRC 1000 + 2n.
static void seed_stream(unsigned first_action, weir_codec codec) {
  bool video = weir_codec_is_video(codec);
  rtp_packet header = {.payload_type = payload_type_of(codec),
                       .ssrc = video ? 1000 : 1004,
                       .extensions = {.mid = bytes_of_text(video ? "0" : "2"), .audio_level = 30}};
  for (; header.timestamp < 3 * 3000; header.timestamp += 3000) {
    for (const weir_bytes *payload = sample_payloads(codec); payload->size > 0; payload++) {
      uint8_t buffer[256];
      writer out = writer_of(buffer, sizeof buffer);
      header.marker = payload[1].size == 0;
      header.extensions.transport_sequence = ++header.sequence;
      rtp_write_header(&out, &header, &ids);
      write_bytes(&out, *payload);
      seed_step(first_action + RTP, 0, written(&out));
    }
    header.sequence += header.timestamp > 0;
    seed_step(first_action + WAIT, 40, (weir_bytes){0});
  }
  seed_end();
}

void media_steps_seed(unsigned first_action) {
  static const struct {
    unsigned action, argument;
    const char *hex;
  } steps[] = {
      {RTP, 0, "b1e8 0001 00000001 000003e8 0000000a 1000 0001 010130 00 10 100000 9d012a 0002"},
      {RTP, 0, "80e8 0003 00000002 000003e8 10 110000"},
      {WAIT, 100, ""},
      {RTP, 0, "80e9 0001 00000002 000003e9 0002 10 110000"},
      {RTP, 0, "90e8 0001 00000001 00000008 bede0002 1030 a068 d001 0000 10 100000 9d012a"},
      {RTP, 0, "90e9 0001 00000001 00000009 bede0001 1030 b068 0002 10 110000"},
      {RTCP, 0,
       "81c8000c 000003e8 e8fe6f80 00000000 00000001 00000002 00000003"
       "000003f0 10000001 00000005 00000010 73680000 00000100"},
      {RTCP, RELATIVE, "81cd0003 000003e8 000003f0 fffe 0003"},
      {RTCP, RELATIVE, "8fcd0005 000003e8 000003f0 0000 0003 000001 00 a800 04 08"},
      {RTCP, 0, "81ce0002 000003e8 000003ea 84ce0004 000003e8 00000000 000003f0 01000000"},
      {RTCP, 0, "8fce0005 000003e8 00000000 52454d42 01 0a0000 000003f0"},
      {WAIT, 100, ""},
      {READ, 0, ""},
      {RTCP, 0, "81cb0001 000003e8"},
      {CONFIGURE, UNSIGNALLED | NO_TRANSPORT_CC, ""},
      {RTP, 0, "90e8 0001 00000001 00000007 bede0001 32 000100 10 100000 9d012a"},
      {WAIT, 100, ""},
  };
  for (size_t i = 0; i < COUNT_OF(steps); i++) {
    seed_step(first_action + steps[i].action, steps[i].argument, from_hex(steps[i].hex));
  }
  seed_end();
  for (weir_codec codec = 0; codec < WEIR_CODEC_COUNT; codec++) seed_stream(first_action, codec);
}

static void write_seeds(void) {
  media_steps_seed(0);
}

// With keys but no path, which spares each input a handshake: what we send goes nowhere.
static void start(void) {
  sim_peer *ours = sim_peer_create(NULL);
  srtp_keys keys = {.profile = 7};  // AES-128-GCM
  rtp_session_set_srtp(&ours->transport->rtp, srtp_session_create(&keys));
  CHECK(ours->transport->rtp.srtp);
  media_steps_start(ours, sim_peer_create(ours->node));
}

const fuzz_target rtp_target = {"rtp", write_seeds, start, media_steps_take, sim_finish};
