// The cases of RFC 8867, by section. The RFC sets no bounds, so these are ours. §6.1 is among the
// scenarios, since priorities act within a connection, and §6.2 needs ECN, which we do not use.
#include "bed/bed.h"
#include "bed/figures.h"

#define MAX_VIDEO 1.5e6

// §4.2
static void run_on_link(void (*run)(void), double bitrate) {
  bed_path paths[] = {{bitrate, 100, 300, false}, {bitrate, 100, 300, true}};
  bed_run_on(run, paths, COUNT_OF(paths));
}

static bed_call *start_call(void) {
  bed.bottleneck->ordered_jitter = 15 * WEIR_MS;
  return bed_start_conference(bed_connect());
}

// Headers and audio take up to a fifth of these narrow links.
static void expect_good_use(size_t calls) {
  double possible = fmin(bed.bottleneck->bitrate, (double)calls * MAX_VIDEO);
  expect_at_least("use", bed_total_video() / possible, 0.55);
  expect_at_most("queue, ms", bed.queue_ms, 120);
}

static void step_to(double bitrate, double seconds, size_t calls) {
  bed.bottleneck->bitrate = bitrate;
  bed_wait(10);
  bed_measure(seconds - 10);
  expect_good_use(calls);
}

static void one_flow_on_steps(void) {
  start_call();
  step_to(1e6, 40, 1);
  step_to(2.5e6, 20, 1);
  step_to(0.6e6, 20, 1);
  step_to(1e6, 20, 1);
}

TEST(section_5_1_variable_capacity_with_one_flow) {
  static const bed_path paths[] = {
      {1e6, 100, 300, false}, {1e6, 200, 300, false}, {1e6, 100, 300, true}};
  bed_run_on(one_flow_on_steps, paths, COUNT_OF(paths));
}

static void two_flows_on_steps(void) {
  static const double bitrates[] = {4e6, 2e6, 3.5e6, 1e6, 2e6};
  start_call();
  start_call();
  for (size_t i = 0; i < COUNT_OF(bitrates); i++) {
    step_to(bitrates[i], 25, 2);
    expect_at_most("ratio", bed_spread(), 2);
  }
}

TEST(section_5_2_variable_capacity_with_two_flows) {
  run_on_link(two_flows_on_steps, 4e6);
}

static void congested_feedback(void) {
  bed_call *forward = start_call();
  sim_node *near = forward->from->node;
  near->in = (sim_link){.delay = near->in.delay, .bitrate = 2e6, .queue = 300 * WEIR_MS};
  bed_call *backward = bed_start_conference(bed_connect_nodes(bed.far, near));
  static const struct {
    double seconds, forward, backward;
  } steps[] = {{20, 2e6, 2e6},     {15, 1e6, 2e6},   {5, 1e6, 0.8e6},
               {20, 0.5e6, 0.8e6}, {10, 2e6, 0.8e6}, {30, 2e6, 2e6}};
  for (size_t i = 0; i < COUNT_OF(steps); i++) {
    bed.bottleneck->bitrate = steps[i].forward;
    near->in.bitrate = steps[i].backward;
    bed_wait(steps[i].seconds - 5);
    bed_measure(5);
    if (steps[i].seconds < 15) continue;
    expect_at_least("forward use", forward->video_bitrate / fmin(steps[i].forward, MAX_VIDEO), 0.5);
    expect_at_least("backward use", backward->video_bitrate / fmin(steps[i].backward, MAX_VIDEO),
                    0.6);
    expect_at_most("queue, ms", bed.queue_ms, 120);
  }
}

TEST(section_5_3_congested_feedback_link) {
  run_on_link(congested_feedback, 2e6);
}

static void expect_even_shares(double seconds) {
  bed_measure(seconds);
  expect_good_use(bed.call_count);
  expect_at_least("Jain's index", bed_fairness(), 0.9);
}

static void three_flows(void) {
  for (int i = 0; i < 3; i++) {
    start_call();
    bed_wait(20);
  }
  expect_even_shares(60);
}

TEST(section_5_4_competing_flows) {
  run_on_link(three_flows, 3.5e6);
}

static void five_round_trips(void) {
  static const int delays_ms[] = {10, 25, 50, 100, 150};
  static sim_link access[COUNT_OF(delays_ms)];
  bed.bottleneck->delay = 0;
  for (size_t i = 0; i < COUNT_OF(delays_ms); i++) {
    bed_call *call = bed_connect();
    call->from->node->in = access[i] = (sim_link){.delay = delays_ms[i] * WEIR_MS};
    call->from->node->uplink = &access[i];
    bed_start_conference(call);
    bed_wait(10);
  }
  bed_wait(20);
  expect_even_shares(230);
}

TEST(section_5_5_round_trip_fairness) {
  run_on_link(five_round_trips, 4e6);
}

static void long_tcp_flow(void) {
  bed_call *call = bed_connect();
  bed_start_tcp(SIM_RENO);
  bed_wait(5);
  bed_start_conference(call);
  bed_measure(114);
  expect_between("video's share", bed_share(call->video_bitrate), 0.2, 0.7);
}

TEST(section_5_6_a_long_tcp_flow) {
  static const bed_path paths[] = {
      {2e6, 100, 300, false}, {2e6, 100, 1000, false}, {2e6, 100, 300, true}};
  bed_run_on(long_tcp_flow, paths, COUNT_OF(paths));
}

static void short_tcp_flows(void) {
  for (; bed.tcp_count < 10; bed.tcp_count++) {
    bed.tcp[bed.tcp_count] = sim_tcp_start_browsing(bed.far, SIM_RENO, bed.tcp_count >= 2);
  }
  bed_wait(5);
  start_call();
  start_call();
  bed_measure(294);
  expect_at_least("video's share", bed_share(bed_total_video()), 0.45);
  expect_at_most("ratio", bed_spread(), 1.5);
}

TEST(section_5_7_short_tcp_flows) {
  run_on_link(short_tcp_flows, 2e6);
}

static void pause_and_resume(void) {
  for (int i = 0; i < 3; i++) start_call();
  sim_source *paused = bed.calls[1].source;
  bed_wait(40);
  sim_source_stop(paused);
  bed_wait(10);
  bed_measure(10);
  expect_good_use(2);
  timer_start(&paused->timer, 0);
  bed_wait(20);
  expect_even_shares(40);
}

TEST(section_5_8_pause_and_resume) {
  run_on_link(pause_and_resume, 3.5e6);
}

// The first call crosses both bottlenecks, the second only the first, and the third the last.
static void two_bottlenecks(void) {
  static sim_link first;
  first = *bed.bottleneck;
  first.bitrate = 2e6;
  bed.bottleneck->delay = 40 * WEIR_MS;
  bed_connect()->from->node->uplink = &first;
  bed_connect_nodes(NULL, NULL)->from->node->uplink = &first;
  bed_connect();
  for (size_t i = 0; i < 3; i++) bed_start_conference(&bed.calls[i]);
  bed_wait(30);
  bed_measure(270);
  const bed_call *calls = bed.calls;
  expect_at_least("use of the first", (calls[0].video_bitrate + calls[1].video_bitrate) / 2e6, 0.7);
  expect_at_least("use of the last", bed_share(calls[0].video_bitrate + calls[2].video_bitrate),
                  0.7);
  expect_at_least("the long call's share", bed_share(calls[0].video_bitrate), 0.15);
}

TEST(section_6_3_multiple_bottlenecks) {
  run_on_link(two_bottlenecks, 1.5e6);
}
