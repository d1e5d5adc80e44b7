// The Wi-Fi cases of RFC 8869 that need no model of the radio. A link that stalls stands in for it.
// The bounds are ours.
#include "bed/bed.h"
#include "bed/figures.h"

static const bed_path wired[] = {{1e6, 100, 300, false}};

static bed_call *start_call_over_wifi(void) {
  static sim_link wifi;
  wifi = (sim_link){.bitrate = 20e6,
                    .queue = 300 * WEIR_MS,
                    .stall = 20 * WEIR_MS,
                    .stall_interval = 200 * WEIR_MS};
  bed.bottleneck->ordered_jitter = 15 * WEIR_MS;
  bed_call *call = bed_start_conference(bed_connect());
  call->from->node->uplink = &wifi;
  return call;
}

static struct {
  timer timer;
  double bitrate;
} constant;

static void send_constant(timer *fired) {
  sim_link_carry(bed.bottleneck, sim_now(), 1000);
  timer_start(fired, (weir_time)(8000 / constant.bitrate * WEIR_SECOND));
}

// A minute with this much traffic that gives way to nothing.
static void beside_constant(const bed_call *call, double bitrate) {
  constant.bitrate = bitrate;
  timer_init(&constant.timer, bed.far->core, send_constant);
  if (bitrate > 0) timer_start(&constant.timer, 0);
  bed_wait(15);
  bed_measure(45);
  timer_stop(&constant.timer);
  expect_at_least("use of what is left", call->video_bitrate / (1e6 - bitrate), 0.6);
  expect_at_most("queue, ms", bed.queue_ms, 120);
}

static void constant_traffic_comes_and_goes(void) {
  bed_call *call = start_call_over_wifi();
  sim_node *near = call->from->node;
  near->in = (sim_link){.delay = near->in.delay, .bitrate = 1e6, .queue = 300 * WEIR_MS};
  bed_start_conference(bed_connect_nodes(bed.far, near));
  beside_constant(call, 0.5e6);
  beside_constant(call, 0);
  beside_constant(call, 0.5e6);
}

TEST(section_3_1_both_ways_beside_constant_traffic) {
  bed_run_on(constant_traffic_comes_and_goes, wired, COUNT_OF(wired));
}

static void uplink_beside_tcp(void) {
  bed_call *call = start_call_over_wifi();
  bed_start_tcp(SIM_RENO);
  bed_measure(119);
  expect_between("video's share", bed_share(call->video_bitrate), 0.2, 0.7);
}

TEST(section_3_1_beside_a_long_tcp_flow) {
  bed_run_on(uplink_beside_tcp, wired, COUNT_OF(wired));
}

static void sixteen_flows(void) {
  bed.bottleneck->stall = 20 * WEIR_MS;
  bed.bottleneck->stall_interval = 200 * WEIR_MS;
  sim_node *server = bed_connect()->from->node;
  while (bed.call_count < 16) bed_connect_nodes(server, bed.far);
  for (size_t i = 0; i < bed.call_count; i++) {
    bed_start_conference(&bed.calls[i]);
    bed_wait(0.6);
  }
  bed_wait(10);
  bed_measure(20);
  expect_at_least("Jain's index", bed_fairness(), 0.9);
  expect_at_least("use", bed_share(bed_total_video()), 0.65);
  expect_at_most("queue, ms", bed.queue_ms, 180);
  for (int i = 0; i < 5; i++) bed_start_tcp(SIM_RENO);
  bed_measure(40);
  expect_at_least("video's share beside TCP", bed_share(bed_total_video()), 0.3);
  bed_stop_tcp();
  bed_wait(15);
  bed_measure(25);
  expect_at_least("use afterwards", bed_share(bed_total_video()), 0.65);
  expect_at_most("queue afterwards, ms", bed.queue_ms, 180);
}

TEST(section_3_2_sixteen_flows_fill_the_radio) {
  static const bed_path radio[] = {{20e6, 100, 300, false}};
  bed_run_on(sixteen_flows, radio, COUNT_OF(radio));
}
