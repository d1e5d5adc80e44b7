#include "media/call.h"

#include "media/reserve_faults.h"
#include "support/media.h"

static sim_peer *sender, *receiver;
static int planned_failures;

weir_core *call_start(const weir_callbacks *media) {
  sender = sim_peer_create(NULL);
  receiver = sim_peer_create(NULL);
  sim_connect(sender, receiver);
  weir_callbacks *near = &sender->node->core->callbacks;
  near->on_demand = media->on_demand;
  near->on_keyframe_request = media->on_keyframe_request;
  near->on_target_bitrate = media->on_target_bitrate;
  near->on_frame = receiver->node->core->callbacks.on_frame = media->on_frame;
  return sender->node->core;
}

weir_track *call_send(weir_track *track, weir_codec codec) {
  sim_viewer *viewer = sim_viewer_create(sender, receiver, codec);
  if (codec == WEIR_CODEC_PCMU) viewer->settings.codecs[0].clock_rate = 8000;
  viewer->settings.codecs[0].transport_cc = weir_codec_is_video(codec);
  sim_viewer_start(viewer, track);
  return viewer->track;
}

void call_set_link(call_link link) {
  sim_link *in = &receiver->node->in;
  in->loss = link.loss;
  in->jitter = link.jitter;
  in->bitrate = link.bitrate;
  in->queue = 200 * WEIR_MS;
}

weir_time call_now(void) {
  return sim_now();
}

void call_step(weir_time limit) {
  sim_step(limit);
}

void call_finish(void) {
  sim_finish();
}

void fail_allocations(int spared, int failures) {
  *reserve_is_empty() = true;
  faults->spared = spared;
  faults->failures = planned_failures = failures;
}

bool stop_failing_allocations(void) {
  bool any = faults->failures < planned_failures;
  faults->spared = faults->failures = *reserve_is_empty() = 0;
  return any;
}
