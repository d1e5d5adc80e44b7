#include "bed/bed.h"

#include <stdio.h>
#include <stdlib.h>

#include "bed/figures.h"

#define TRACE_INTERVAL (100 * WEIR_MS)

enum { DEFAULT_SEEDS = 3, BULK_MESSAGE_BYTES = 16384, BULK_BACKLOG_BYTES = 256 * 1024 };

bed_state bed;
static timer trace_timer;
static weir_time started_at;
static uint64_t stopped_tcp_bytes;

static sim_node *add_node(void) {
  weir_callbacks callbacks = sim_callbacks();
  sim_node *node = sim_add_node(&callbacks);
  node->in.delay = bed.path.rtt_ms * WEIR_MS / 2;
  return node;
}

static uint64_t tcp_bytes(void) {
  uint64_t bytes = stopped_tcp_bytes;
  for (size_t i = 0; i < bed.tcp_count; i++) bytes += sim_tcp_bytes(bed.tcp[i]);
  return bytes;
}

// The time, the queue in ms, and the bytes delivered: by TCP, then by each call's video and data.
static void trace(timer *fired) {
  printf("trace,%.1f,%.0f,%.0f", seconds_of(sim_now() - started_at),
         1000 * seconds_of(MAX_OF(bed.bottleneck->busy_until - sim_now(), 0)), (double)tcp_bytes());
  for (const bed_call *call = bed.calls; call < bed.calls + bed.call_count; call++) {
    printf(",%.0f,%.0f", call->video ? (double)call->video->bytes : 0,
           call->bulk ? (double)call->bulk_reader->received_bytes : 0);
  }
  printf("\n");
  timer_start(fired, TRACE_INTERVAL);
}

static void run_once(void (*run)(void), const bed_path *path, unsigned long seed) {
  char description[100];
  (void)snprintf(description, sizeof description, "%g,%d,%d%s seed %lu", path->bitrate / 1e6,
                 path->rtt_ms, path->queue_ms, path->codel ? " CoDel" : "", seed);
  figures_begin_run(description);
  test_reseed(seed);
  // The time decides when flows drain and where timers fall, so it too is drawn from the seed.
  sim_set_time(1000 * WEIR_SECOND + test_random(3600) * WEIR_SECOND + test_random(WEIR_SECOND));
  bed = (bed_state){.path = *path};
  bed.far = add_node();
  bed.bottleneck = &bed.far->in;
  bed.bottleneck->bitrate = path->bitrate;
  bed.bottleneck->queue = path->queue_ms * WEIR_MS;
  bed.bottleneck->codel = path->codel;
  started_at = sim_now();
  stopped_tcp_bytes = 0;
  timer_init(&trace_timer, bed.far->core, trace);
  if (getenv("WEIR_TEST_TRACE")) timer_start(&trace_timer, 0);
  run();
  timer_stop(&trace_timer);
  bed_stop_tcp();
  for (size_t i = 0; i < bed.call_count; i++) timer_stop(&bed.calls[i].bulk_timer);
  sim_finish();
  figures_begin_run(NULL);
}

static unsigned long number_from(const char *variable, unsigned long otherwise) {
  const char *text = getenv(variable);
  return text ? strtoul(text, NULL, 10) : otherwise;
}

void bed_run_on(void (*run)(void), const bed_path *paths, size_t count) {
  const char *only = getenv("WEIR_BED_PATH");
  unsigned long first_seed = number_from("WEIR_TEST_SEED", 1);
  unsigned long seeds = number_from("WEIR_BED_SEEDS", DEFAULT_SEEDS);
  for (const bed_path *path = paths; path < paths + count; path++) {
    char name[50];
    (void)snprintf(name, sizeof name, "%g,%d,%d", path->bitrate / 1e6, path->rtt_ms,
                   path->queue_ms);
    if (only && strcmp(only, name) != 0) continue;
    for (unsigned long i = 0; i < seeds; i++) run_once(run, path, first_seed + i);
  }
  figures_conclude();
}

void bed_run_on_grid(void (*run)(void)) {
  static const double bitrates[] = {1e6, 3e6, 10e6};
  static const int rtts[] = {20, 50, 200};
  static const int queues[] = {50, 200, 500};
  bed_path paths[27];
  for (size_t i = 0; i < COUNT_OF(paths); i++) {
    paths[i] = (bed_path){bitrates[i / 9], rtts[i / 3 % 3], queues[i % 3], false};
  }
  bed_run_on(run, paths, COUNT_OF(paths));
}

bed_call *bed_connect_nodes(sim_node *from, sim_node *to) {
  CHECK(bed.call_count < COUNT_OF(bed.calls));
  bed_call *call = &bed.calls[bed.call_count++];
  call->from = sim_peer_create(from ? from : add_node());
  call->to = sim_peer_create(to ? to : add_node());
  sim_connect(call->from, call->to);
  return call;
}

bed_call *bed_connect(void) {
  return bed_connect_nodes(NULL, bed.far);
}

bed_call *bed_start_video(bed_call *call) {
  sim_run(test_random(WEIR_SECOND / 30));
  sim_source *source = call->source = sim_source_create(call->from->node, WEIR_CODEC_VP8, 300e3);
  source->follows_target = source->sluggish = true;
  source->variation = 0.15;
  source->keyframe_ratio = 4;
  call->video = sim_watch(source, call->from, call->to);
  return call;
}

bed_call *bed_start_camera(bed_call *call, double bitrate) {
  sim_source *source = bed_start_video(call)->source;
  source->follows_target = false;
  source->bitrate = bitrate;
  source->keyframe_period = 60;
  source->keyframe_ratio = 6;
  return call;
}

bed_call *bed_start_conference(bed_call *call) {
  sim_source *source = bed_start_video(call)->source;
  source->bitrate = source->min_bitrate = 150e3;
  source->max_bitrate = 1.5e6;
  call->audio =
      sim_watch(sim_source_create(call->from->node, WEIR_CODEC_OPUS, 20e3), call->from, call->to);
  return call;
}

static void feed_bulk(timer *fired) {
  bed_call *call = OWNER(fired, bed_call, bulk_timer);
  while (call->bulk->buffered_bytes < BULK_BACKLOG_BYTES) {
    sim_channel_send(call->bulk, BULK_MESSAGE_BYTES);
  }
  sim_channel_return_credit(call->bulk_reader);
  timer_start(fired, 10 * WEIR_MS);
}

void bed_start_bulk(bed_call *call, weir_priority priority) {
  sim_start_sctp(call->from, call->to);
  weir_channel_settings settings = {.ordered = true, .negotiated = true, .priority = priority};
  call->bulk = sim_channel_open(call->from, settings);
  call->bulk_reader = sim_channel_open(call->to, settings);
  timer_init(&call->bulk_timer, call->from->node->core, feed_bulk);
  timer_start(&call->bulk_timer, 0);
}

void bed_start_tcp(sim_tcp_kind kind) {
  CHECK(bed.tcp_count < COUNT_OF(bed.tcp));
  bed.tcp[bed.tcp_count++] = sim_tcp_start(bed.far, kind);
}

void bed_stop_tcp(void) {
  stopped_tcp_bytes = tcp_bytes();
  while (bed.tcp_count > 0) sim_tcp_stop(bed.tcp[--bed.tcp_count]);
}

void bed_wait(double seconds) {
  sim_run((weir_time)(seconds * WEIR_SECOND));
}

typedef struct counts {
  double video_bytes, bulk_bytes, frames_written, frames_read, delay_seconds;
} counts;

static counts counts_of(const bed_call *call) {
  counts found = {.bulk_bytes = call->bulk ? (double)call->bulk_reader->received_bytes : 0};
  if (!call->video) return found;
  found.video_bytes = (double)call->video->bytes;
  found.frames_written = call->source->frames_written;
  found.frames_read = call->video->frames;
  found.delay_seconds = seconds_of(call->video->total_delay);
  return found;
}

void bed_measure(double seconds) {
  counts before[COUNT_OF(bed.calls)] = {0};
  for (size_t i = 0; i < bed.call_count; i++) before[i] = counts_of(&bed.calls[i]);
  uint64_t tcp_before = tcp_bytes();
  sim_link *link = bed.bottleneck;
  sim_link_reset_counts(link);
  bed_wait(seconds);
  for (size_t i = 0; i < bed.call_count; i++) {
    bed_call *call = &bed.calls[i];
    counts after = counts_of(call);
    call->video_bitrate = 8 * (after.video_bytes - before[i].video_bytes) / seconds;
    call->bulk_bitrate = 8 * (after.bulk_bytes - before[i].bulk_bytes) / seconds;
    double frames = after.frames_read - before[i].frames_read;
    call->frames_delivered = frames / (after.frames_written - before[i].frames_written);
    call->frame_delay_ms =
        1000 * (after.delay_seconds - before[i].delay_seconds) / frames - bed.path.rtt_ms / 2.0;
  }
  bed.tcp_bitrate = 8 * (double)(tcp_bytes() - tcp_before) / seconds;
  bed.queue_ms = 1000 * seconds_of(sim_link_queue_percentile(link, 0.95));
  double packets = (double)link->overflows;
  for (size_t i = 0; i < COUNT_OF(link->queue_histogram); i++) packets += link->queue_histogram[i];
  bed.loss = (double)link->overflows / packets;
}

double bed_share(double bitrate) {
  return bitrate / bed.bottleneck->bitrate;
}

double bed_total_video(void) {
  double total = 0;
  for (size_t i = 0; i < bed.call_count; i++) total += bed.calls[i].video_bitrate;
  return total;
}

double bed_spread(void) {
  double lowest = INFINITY;
  double highest = 0;
  for (size_t i = 0; i < bed.call_count; i++) {
    lowest = fmin(lowest, bed.calls[i].video_bitrate);
    highest = fmax(highest, bed.calls[i].video_bitrate);
  }
  return highest / lowest;
}

double bed_fairness(void) {
  double squares = 0;
  for (size_t i = 0; i < bed.call_count; i++) squares += pow(bed.calls[i].video_bitrate, 2);
  return pow(bed_total_video(), 2) / ((double)bed.call_count * squares);
}
