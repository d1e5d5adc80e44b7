#include "support/media.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

// A frame ends in its number and its capture time, in hex so that H.264 sees no start code.
enum { TRAILER_BYTES = 8 + 16, MIN_FRAME_BYTES = 64 };

static list sources = {&sources, &sources};
static list viewers = {&viewers, &viewers};
static unsigned viewer_count;

static weir_bytes header_for(weir_codec codec, bool key) {
  static const uint8_t vp8_key[] = {0x10, 0, 0, 0x9d, 0x01, 0x2a};
  static const uint8_t vp8_delta[] = {0x11, 0, 0};
  static const uint8_t h264_key[] = {0, 0,    0,    1, 0x67, 0x42, 0, 0,    0,
                                     1, 0x68, 0xce, 0, 0,    0,    1, 0x65, 0x88};
  static const uint8_t h264_delta[] = {0, 0, 0, 1, 0x41, 0x9a};
  static const uint8_t opus_20_ms[] = {0xf8};
  if (codec == WEIR_CODEC_OPUS) return bytes_of(opus_20_ms, sizeof opus_20_ms);
  if (codec == WEIR_CODEC_VP8)
    return key ? bytes_of(vp8_key, sizeof vp8_key) : bytes_of(vp8_delta, sizeof vp8_delta);
  return key ? bytes_of(h264_key, sizeof h264_key) : bytes_of(h264_delta, sizeof h264_delta);
}

static void fill_frame(uint8_t *out, size_t size, weir_bytes header, uint32_t number,
                       weir_time captured_at) {
  for (size_t at = 0; at < size; at += 97) {
    memset(out + at, (uint8_t)(0x80 | (number + at / 97)), MIN_OF(97, size - at));
  }
  memcpy(out, header.data, header.size);
  char trailer[TRAILER_BYTES + 1];
  (void)snprintf(trailer, sizeof trailer, "%08x%016llx", number, (unsigned long long)captured_at);
  memcpy(out + size - TRAILER_BYTES, trailer, TRAILER_BYTES);
}

static size_t next_frame_size(sim_source *source) {
  if (source->follows_at && sim_now() >= source->follows_at) {
    source->bitrate = source->wanted_bitrate;
    source->follows_at = 0;
  }
  if (source->keyframe_period && source->frames_written % source->keyframe_period == 0) {
    source->keyframe_due = true;
  }
  if (source->keyframe_due && source->keyframe_bytes) return source->keyframe_bytes;
  double bitrate = MAX_OF(source->bitrate, source->min_bitrate);
  if (source->max_bitrate > 0) bitrate = MIN_OF(bitrate, source->max_bitrate);
  double usual = bitrate / 8 * seconds_of(source->interval);
  double size = usual - MIN_OF(source->excess_bytes, usual / 4);
  if (source->keyframe_due && source->keyframe_ratio) size = usual * source->keyframe_ratio;
  source->excess_bytes += size - usual;
  if (source->variation > 0) size *= 1 + source->variation * (test_random(2001) / 1000.0 - 1);
  return (size_t)size;
}

static void write_frame(timer *fired) {
  sim_source *source = OWNER(fired, sim_source, timer);
  size_t size = next_frame_size(source);
  size = MAX_OF(size, MIN_FRAME_BYTES);
  uint8_t *bytes = malloc(size);
  CHECK(bytes);
  weir_time captured_at = sim_now() - source->capture_lag;
  fill_frame(bytes, size, header_for(source->codec, source->keyframe_due), source->frames_written++,
             captured_at);
  weir_frame *frame = NULL;
  errno = 0;
  const char *error = weir_ingest_frame(source->ingest, bytes_of(bytes, size), captured_at, &frame);
  CHECK(error ? errno == ENOMEM : frame != NULL);
  source->keyframe_due = !frame;
  if (frame) weir_track_write_frame(source->track, frame);
  weir_frame_unref(frame);
  free(bytes);
  timer_start(fired, source->interval);
}

static void on_keyframe_request(void *user) {
  sim_source *source = user;
  if (!source) return;
  source->keyframe_due = true;
  source->keyframe_requests++;
}

static void on_target_bitrate(void *user, const weir_bitrates *bitrates) {
  sim_source *source = user;
  source->target = *bitrates;
  if (!source->follows_target) return;
  source->wanted_bitrate = bitrates->median;
  if (!source->follows_at) source->follows_at = sim_now() + (source->sluggish ? 100 * WEIR_MS : 0);
}

static uint64_t read_hex(const uint8_t *digits, size_t count) {
  char text[17] = "";
  return strtoull(memcpy(text, digits, count), NULL, 16);
}

static weir_delivery on_frame(void *user, weir_frame *frame, weir_time now) {
  sim_viewer *viewer = user;
  if (viewer->to->takes_anything) {
    test_touch(bytes_of(frame->data, frame->size));
    viewer->frames++;
    return (weir_delivery){0};
  }
  CHECK(frame->size >= MIN_FRAME_BYTES);
  const uint8_t *trailer = frame->data + frame->size - TRAILER_BYTES;
  uint32_t number = (uint32_t)read_hex(trailer, 8);
  weir_time captured_at = (weir_time)read_hex(trailer + 8, 16);
  uint8_t *expected = malloc(frame->size);
  CHECK(expected);
  fill_frame(expected, frame->size, header_for(frame->codec, frame->key), number, captured_at);
  CHECK(memcmp(expected, frame->data, frame->size) == 0);
  free(expected);

  bool follows_on = viewer->frames > 0 && number == viewer->last_number + 1;
  CHECK(follows_on || frame->key);
  CHECK(viewer->frames == 0 || frame->timestamp > viewer->last_timestamp);
  viewer->gaps += viewer->frames > 0 && !follows_on;
  viewer->frames++;
  viewer->bytes += frame->size;
  viewer->keyframes += frame->key;
  viewer->last_number = number;
  viewer->last_timestamp = frame->timestamp;
  viewer->last_rtp_timestamp = frame->rtp_timestamp;
  viewer->timestamp_error = frame->timestamp - captured_at;
  viewer->largest_frame = MAX_OF(viewer->largest_frame, frame->size);
  viewer->total_delay += now - captured_at;
  viewer->longest_delay = MAX_OF(viewer->longest_delay, now - captured_at);
  return (weir_delivery){0};
}

static void on_picture_loss(void *user) {
  ((sim_viewer *)user)->picture_losses++;
}
static void on_remb(void *user, double bitrate) {
  ((sim_viewer *)user)->remb = bitrate;
}
static void on_receiving(void *user, bool receiving) {
  ((sim_viewer *)user)->receiving = receiving;
}

void sim_add_media_callbacks(weir_callbacks *callbacks) {
  callbacks->on_keyframe_request = on_keyframe_request;
  callbacks->on_target_bitrate = on_target_bitrate;
  callbacks->on_frame = on_frame;
  callbacks->on_picture_loss = on_picture_loss;
  callbacks->on_bandwidth_estimation = on_remb;
  callbacks->on_receiving = on_receiving;
}

sim_source *sim_source_create(sim_node *node, weir_codec codec, double bitrate) {
  sim_source *source = calloc(1, sizeof *source);
  CHECK(source);
  bool video = weir_codec_is_video(codec);
  *source = (sim_source){.track = weir_track_create(node->core, video, source),
                         .ingest = weir_ingest_create(codec),
                         .codec = codec,
                         .interval = WEIR_SECOND / (video ? 30 : 50),
                         .bitrate = bitrate};
  list_append(&sources, &source->link);
  timer_init(&source->timer, node->core, write_frame);
  timer_start(&source->timer, source->interval);
  return source;
}

void sim_source_stop(sim_source *source) {
  timer_stop(&source->timer);
}

sim_viewer *sim_viewer_create(sim_peer *from, sim_peer *to, weir_codec codec) {
  sim_viewer *viewer = calloc(1, sizeof *viewer);
  CHECK(viewer);
  bool video = weir_codec_is_video(codec);
  uint8_t type = (uint8_t)(96 + 2 * codec);
  uint32_t ssrc = 1000 + 2 * viewer_count;
  viewer->settings = (weir_rtp_settings){
      .cname = "simulated",
      .active = true,
      .reduced_size_rtcp = true,
      .extensions = {.mid = 1, .transport_sequence = 2, .absolute_send_time = 3},
      .codecs = {{codec, video ? 90000 : 48000, type, type + 1, video, video, video, video, video,
                  true}},
      .codec_count = 1,
      .streams = {{ssrc, ssrc + 1, video}},
      .stream_count = 1};
  (void)snprintf(viewer->settings.mid, sizeof viewer->settings.mid, "%u", viewer_count++);
  viewer->from = from;
  viewer->to = to;
  viewer->track = weir_track_create(to->node->core, video, NULL);
  viewer->sender = weir_sender_create(from->connection, ssrc, ssrc + 1, viewer);
  viewer->receiver = weir_receiver_create(to->connection, viewer->track, viewer);
  list_append(&viewers, &viewer->link);
  return viewer;
}

void sim_viewer_start(sim_viewer *viewer, weir_track *track) {
  weir_receiver_configure(viewer->receiver, viewer->to->transport, &viewer->settings);
  weir_sender_configure(viewer->sender, viewer->from->transport, &viewer->settings);
  weir_sender_set_track(viewer->sender, track);
}

void sim_viewer_read(sim_viewer *viewer, bool reading) {
  weir_subscription_destroy(viewer->subscription);
  viewer->subscription = reading ? weir_track_subscribe(viewer->track, viewer) : NULL;
}

sim_viewer *sim_watch(sim_source *source, sim_peer *from, sim_peer *to) {
  sim_viewer *viewer = sim_viewer_create(from, to, source->codec);
  sim_viewer_start(viewer, source->track);
  sim_viewer_read(viewer, true);
  return viewer;
}

void sim_free_media(void) {
  LIST_EACH(viewer, &viewers, sim_viewer, link) {
    weir_track_destroy(viewer->track);
    weir_subscription_destroy(viewer->subscription);
    free(viewer);
  }
  LIST_EACH(source, &sources, sim_source, link) {
    sim_source_stop(source);
    weir_track_destroy(source->track);
    weir_ingest_destroy(source->ingest);
    free(source);
  }
  viewer_count = 0;
  list_init(&viewers);
  list_init(&sources);
}
