// The test bed for congestion control: calls that share a bottleneck, on many paths and seeds.
//
// WEIR_BED_SEEDS=N       runs each case on N seeds
// WEIR_BED_PATH=3,50,200 runs only this path: Mbit/s, round trip and queue in ms
// WEIR_TEST_TRACE=1      prints the queue and what has been delivered every 100 ms
#ifndef TEST_BED_BED_H
#define TEST_BED_BED_H

#include "support/channel.h"
#include "support/media.h"
#include "support/tcp.h"

typedef struct bed_path {
  double bitrate;
  int rtt_ms, queue_ms;
  bool codel;
} bed_path;

typedef struct bed_call {
  sim_peer *from, *to;
  sim_source *source;
  sim_viewer *video, *audio;
  sim_channel *bulk, *bulk_reader;
  timer bulk_timer;
  // Payload that was delivered in the last bed_measure, in bits a second.
  double video_bitrate, bulk_bitrate;
  double frames_delivered;  // as a share of those written in that time
  double frame_delay_ms;    // the mean, from being written to being read, less the path's own
} bed_call;

typedef struct bed_state {
  bed_path path;
  sim_node *far;  // where the calls end
  sim_link *bottleneck;
  bed_call calls[16];
  size_t call_count;
  sim_tcp *tcp[10];
  size_t tcp_count;
  // Of the last bed_measure:
  double tcp_bitrate;
  double queue_ms;  // the 95th percentile
  double loss;      // at the bottleneck's queue
} bed_state;

extern bed_state bed;

// Each builds the path afresh for every run, and then fails if a figure was out of bounds.
void bed_run_on(void (*run)(void), const bed_path *paths, size_t count);
// 1, 3 and 10 Mbit/s, round trips of 20, 50 and 200 ms, and queues of 50, 200 and 500 ms.
void bed_run_on_grid(void (*run)(void));

// Connects a new node to the far one, and sends nothing yet.
bed_call *bed_connect(void);
bed_call *bed_connect_nodes(sim_node *from, sim_node *to);
// An encoder that follows the target, a little late and not exactly (RFC 8867 §4.3).
bed_call *bed_start_video(bed_call *call);
// A camera that ignores the target, with a large keyframe every two seconds.
bed_call *bed_start_camera(bed_call *call, double bitrate);
// RFC 8867 §4.3: video of 0.15 to 1.5 Mbit/s, and audio of 20 kbit/s.
bed_call *bed_start_conference(bed_call *call);
void bed_start_bulk(bed_call *call, weir_priority priority);
void bed_start_tcp(sim_tcp_kind kind);
void bed_stop_tcp(void);

void bed_wait(double seconds);
void bed_measure(double seconds);
// Of the bottleneck's bitrate.
double bed_share(double bitrate);
double bed_total_video(void);
// Of the calls' video: the highest bitrate over the lowest, and Jain's index.
double bed_spread(void);
double bed_fairness(void);

#endif
