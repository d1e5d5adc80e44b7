#include "audio/voice_call.h"

#include "codec/audio_packet.h"
#include "weir_frames.h"

enum { LOOP_TICKS = 500, INPUT_RATE = 16000 };

static voice_call call;
static struct {
  weir_track *track;
  audio_encoder *encoder;
  uint32_t clock_rate;
  timer speak, listen;
  int64_t ticks;
  double lead;  // the fraction of a microsecond that the speaker's timer is ahead
  bool loops;
  weir_frame *loop[LOOP_TICKS];
} rig;

static weir_frame *encode_next(void) {
  pcm_format format = {.rate = INPUT_RATE, .channels = 1};
  pcm_block block =
      call.tone ? tone_tick(CALL_TONE_HERTZ, format, rig.ticks) : voice_tick(INPUT_RATE, rig.ticks);
  if (call.silent) memset(block.values, 0, sizeof block.values);
  return audio_encoder_encode(rig.encoder, &block, &call.opus);
}

static weir_frame *repeat_next(void) {
  weir_frame **kept = &rig.loop[rig.ticks % LOOP_TICKS];
  if (!*kept) *kept = encode_next();
  weir_frame *copy = weir_frame_copy_of(weir_frame_bytes(*kept));
  copy->codec = (*kept)->codec;
  copy->key = true;
  return copy;
}

static void speak(timer *fired) {
  weir_frame *frame = rig.loops ? repeat_next() : encode_next();
  if (frame) {
    frame->timestamp = sim_now();
    frame->rtp_timestamp =
        (uint32_t)ticks_of(rig.ticks * PCM_TICK, rig.clock_rate) + call.timestamp_shift;
    weir_track_write_frame(rig.track, frame);
    weir_frame_unref(frame);
    call.packets_sent++;
  }
  rig.ticks++;
  double interval = PCM_TICK / (1 + call.drift) + rig.lead;
  rig.lead = interval - (double)(weir_time)interval;
  timer_start(fired, (weir_time)interval);
}

static void listen(timer *fired) {
  pcm_block *block = &call.last_block;
  bool playing = jitter_buffer_play(call.buffer, sim_now(), block);
  CHECK(playing == (call.packets_arrived > 0));
  if (playing && call.tone) {
    pcm_format format = {.rate = block->rate, .channels = block->channels};
    tone_meter_add(&call.heard, block->values, block->samples, format);
  }
  timer_start(fired, PCM_TICK);
}

static weir_delivery on_packet(void *user, weir_frame *frame, weir_time now) {
  (void)user;
  if (frame->size > 0) {
    call.packets_arrived++;
    call.packets_late += frame->timestamp < call.last_block.timestamp + PCM_TICK;
  }
  jitter_buffer_add(call.buffer, frame, frame->sequence, now);
  return (weir_delivery){0};
}

static void on_demand(void *user, const weir_demand *demand) {
  (void)user;
  call.opus.fraction_lost = demand->fraction_lost;
}

static void ignore_bitrate(void *user, const weir_bitrates *bitrates) {
  (void)user;
  (void)bitrates;
}

voice_call *voice_call_start(weir_codec codec) {
  memset(&rig, 0, sizeof rig);
  call = (voice_call){.opus = usual_opus};
  weir_time phase = 1 + test_random(PCM_TICK);
  call.speaker = sim_peer_create(NULL);
  call.listener = sim_peer_create(NULL);
  sim_connect(call.speaker, call.listener);
  call.link = &call.listener->node->in;
  call.buffer = jitter_buffer_create(&call.stats);

  weir_core *near = call.speaker->node->core;
  weir_core *far = call.listener->node->core;
  near->callbacks.on_demand = on_demand;
  near->callbacks.on_target_bitrate = ignore_bitrate;
  far->callbacks.on_frame = on_packet;
  rig.clock_rate = codec == WEIR_CODEC_OPUS ? OPUS_RATE : 8000;
  rig.encoder = audio_encoder_create(codec, (pcm_format){.rate = INPUT_RATE, .channels = 1});
  rig.track = weir_track_create(near, false, NULL);
  weir_track_encode_on_demand(rig.track, 1U << codec);

  call.viewer = sim_viewer_create(call.speaker, call.listener, codec);
  weir_rtp_settings *settings = &call.viewer->settings;
  settings->extensions.audio_level = 4;
  settings->codecs[0].clock_rate = rig.clock_rate;
  settings->codecs[0].transport_cc = false;
  settings->codecs[settings->codec_count++] = (weir_codec_settings){
      .codec = WEIR_CODEC_DTMF, .clock_rate = rig.clock_rate, .payload_type = 126};
  sim_viewer_start(call.viewer, rig.track);
  call.viewer->subscription = weir_track_tap(call.viewer->track, NULL);

  timer_init(&rig.speak, near, speak);
  timer_init(&rig.listen, far, listen);
  timer_start(&rig.speak, phase);
  timer_start(&rig.listen, PCM_TICK);
  return &call;
}

void voice_call_loop(void) {
  rig.loops = true;
}

double voice_call_run(weir_time duration) {
  playout_stats before = call.stats;
  sim_run(duration);
  return 1000 * (call.stats.delay - before.delay) / (double)(call.stats.emitted - before.emitted);
}

double voice_call_concealed_packets(void) {
  return call.stats.concealed_seconds * PCM_TICKS_PER_SECOND;
}

void voice_call_finish(void) {
  timer_stop(&rig.speak);
  timer_stop(&rig.listen);
  for (size_t i = 0; i < LOOP_TICKS; i++) weir_frame_unref(rig.loop[i]);
  audio_encoder_destroy(rig.encoder);
  jitter_buffer_destroy(call.buffer);
  weir_track_destroy(rig.track);
  sim_finish();
}
