// For TSan: calls on real sockets, used from several threads as the addon uses them. Each thread
// stands for a Node environment, and the pool encodes and plays their audio. Two calls in three
// have their sender on another I/O thread than their tracks and their receiver.
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "audio/sound.h"
#include "base/reserve.h"
#include "codec/jitter_buffer.h"
#include "io/loop.h"
#include "io/mirror.h"
#include "io/pool.h"
#include "support/faults.h"
#include "weir_frames.h"

enum { THREADS = 3, IO_THREADS = 3, CALLS_EACH = 6, SHARED_PORT = 47000, VIDEO = 0, AUDIO = 1 };

// What one thread gives and another takes.
typedef struct inbox {
  pthread_mutex_t mutex;
  weir_queue *queue;
} inbox;

typedef struct end {
  io_loop *loop;
  weir_connection *connection;
  weir_transport *transport;
  weir_track *tracks[2];
  weir_channel *channel;
  weir_ice_credentials credentials;
  weir_candidate candidate;
  inbox inbox;  // for messages
} end;

typedef struct call {
  end sender, receiver;
  bool shares_port;
  io_mirror *mirrors[2];
  weir_subscription *subscriptions[2];
  inbox inboxes[2];
  io_job job;
  audio_encoder *encoder;
  jitter_buffer *playout;
  playout_stats stats;
  int64_t ticks;
  atomic_int blocks_played;
} call;

typedef struct command {
  io_task task;
  void (*run)(call *self, weir_frame *frame);
  call *call;
  weir_frame *frame;
  sem_t *done;
} command;

static io_loop *loops[IO_THREADS];
static weir_certificate *certificate;

static void run_command(io_task *task) {
  command *given = OWNER(task, command, task);
  given->run(given->call, given->frame);
  if (given->done) sem_post(given->done);
  reserve_free(given);
}

static void post(const end *to, command wanted) {
  command *copy = reserve_alloc(sizeof *copy);
  CHECK(copy);
  *copy = wanted;
  copy->task.run = run_command;
  io_loop_post(to->loop, &copy->task);
}

static void post_and_wait(const end *to, void (*run)(call *self, weir_frame *frame), call *self) {
  sem_t done;
  sem_init(&done, 0, 0);
  post(to, (command){.run = run, .call = self, .done = &done});
  sem_wait(&done);
  sem_destroy(&done);
}

static weir_delivery on_frame(void *user, weir_frame *frame, weir_time now) {
  inbox *box = user;
  pthread_mutex_lock(&box->mutex);
  weir_queue_push(box->queue, frame, now);
  pthread_mutex_unlock(&box->mutex);
  return (weir_delivery){0};
}

static weir_frame *take(inbox *box) {
  pthread_mutex_lock(&box->mutex);
  weir_frame *frame = weir_queue_pop(box->queue, io_now(), &(bool){false});
  pthread_mutex_unlock(&box->mutex);
  if (frame) test_touch(weir_frame_bytes(frame));
  return frame;
}

static void on_candidate(void *user, const char *ufrag, const weir_candidate *candidate) {
  (void)ufrag;
  if (candidate) ((end *)user)->candidate = *candidate;
}

static void on_message(void *user, weir_frame *message) {
  message->key = true;
  on_frame(&((end *)user)->inbox, message, io_now());
}

static void on_sctp_closed(void *user, const char *error, int cause) {
  (void)error, (void)cause;
  ((end *)user)->channel = NULL;
}

// Stands in for every callback that returns nothing and is of no interest.
static void ignore(void) {}

static uint16_t shared_port_of(const io_loop *loop) {
  uint16_t index = 0;
  while (loops[index] != loop) index++;
  return SHARED_PORT + index;
}

static void open_end(end *self, call *whole, bool sends) {
  static const weir_address loopback = {{127, 0, 0, 1}, 0, 4};
  static atomic_uint count;
  weir_core *core = io_loop_core(self->loop);
  self->connection = weir_connection_create(core, certificate, self);
  self->transport = weir_transport_create(self->connection, self);
  (void)snprintf(self->credentials.ufrag, sizeof self->credentials.ufrag, "end%u", count++);
  self->credentials.password[0] = 'p';
  weir_transport_start_ice(
      self->transport,
      &(weir_ice_settings){self->credentials, &loopback, 1,
                           .udp_port = sends && whole->shares_port ? shared_port_of(self->loop) : 0,
                           .gather_timeout = WEIR_SECOND});
  weir_bytes digest = weir_certificate_sha256(certificate);
  weir_dtls_settings dtls = {sends, {{WEIR_SHA256, .size = digest.size}}, 1};
  memcpy(dtls.fingerprints[0].digest, digest.data, digest.size);
  weir_transport_start_dtls(self->transport, &dtls);
  weir_connection_start_sctp(self->connection, self->transport,
                             &(weir_sctp_settings){.local_port = 5000, .remote_port = 5000});
  self->channel =
      weir_channel_open(self->connection, &(weir_channel_settings){.negotiated = true}, self);

  for (unsigned kind = VIDEO; kind <= AUDIO; kind++) {
    weir_rtp_settings rtp = {
        .active = true,
        .codecs = {{kind == VIDEO ? WEIR_CODEC_VP8 : WEIR_CODEC_OPUS, kind == VIDEO ? 90000 : 48000,
                    .payload_type = (uint8_t)(96 + kind)}},
        .codec_count = 1};
    if (sends) {
      weir_sender *sender = weir_sender_create(self->connection, 1 + kind, 3 + kind, self);
      weir_sender_configure(sender, self->transport, &rtp);
      const io_mirror *mirror = whole->mirrors[kind];
      weir_sender_set_track(sender, mirror ? io_mirror_track(mirror) : self->tracks[kind]);
    } else {
      weir_track *track = self->tracks[kind] = weir_track_create(core, kind == VIDEO, self);
      weir_receiver_configure(weir_receiver_create(self->connection, track, self), self->transport,
                              &rtp);
      whole->subscriptions[kind] =
          (kind == VIDEO ? weir_track_subscribe : weir_track_tap)(track, &whole->inboxes[kind]);
    }
  }
}

static void aim(end *self, const end *peer, bool controlling) {
  weir_transport_set_remote_ice(self->transport, &peer->credentials, controlling);
  weir_transport_add_candidate(self->transport, &peer->candidate);
}

static void open_receiver_and_tracks(call *self, weir_frame *unused) {
  (void)unused;
  io_loop *home = self->receiver.loop;
  open_end(&self->receiver, self, false);
  for (int kind = VIDEO; kind <= AUDIO; kind++) {
    weir_track *track = weir_track_create(io_loop_core(home), kind == VIDEO, self);
    self->sender.tracks[kind] = track;
    weir_track_cache_frames(track, self->shares_port ? 100000 : 0);
    if (self->sender.loop != home)
      self->mirrors[kind] = io_mirror_create(track, home, self->sender.loop);
  }
}

static void open_sender(call *self, weir_frame *unused) {
  (void)unused;
  open_end(&self->sender, self, true);
  aim(&self->sender, &self->receiver, true);
}

static void aim_receiver(call *self, weir_frame *unused) {
  (void)unused;
  aim(&self->receiver, &self->sender, false);
}

static void close_sender(call *self, weir_frame *unused) {
  (void)unused;
  weir_connection_destroy(self->sender.connection);
}

static void do_nothing(call *self, weir_frame *unused) {
  (void)self, (void)unused;
}

static void close_receiver_and_tracks(call *self, weir_frame *unused) {
  (void)unused;
  weir_connection_destroy(self->receiver.connection);
  for (int kind = VIDEO; kind <= AUDIO; kind++) {
    io_mirror_destroy(self->mirrors[kind]);
    weir_subscription_destroy(self->subscriptions[kind]);
    weir_track_destroy(self->sender.tracks[kind]);
    weir_track_destroy(self->receiver.tracks[kind]);
  }
}

static void write_frame(call *self, weir_frame *frame) {
  weir_track_write_frame(self->sender.tracks[frame->codec == WEIR_CODEC_OPUS], frame);
  weir_frame_unref(frame);
}

static void send_message(call *self, weir_frame *message) {
  self->sender.channel ? weir_channel_send(self->sender.channel, message)
                       : weir_frame_unref(message);
}

static weir_time run_codecs(io_job *job, weir_time now) {
  call *self = OWNER(job, call, job);
  pcm_block block = voice_tick(8000, self->ticks);
  weir_frame *frame = audio_encoder_encode(self->encoder, &block, &usual_opus);
  frame->timestamp = now;
  frame->rtp_timestamp = (uint32_t)(960 * self->ticks++);
  post(&self->receiver, (command){.run = write_frame, .call = self, .frame = frame});
  for (; (frame = take(&self->inboxes[AUDIO])); weir_frame_unref(frame)) {
    jitter_buffer_add(self->playout, frame, frame->sequence, now);
  }
  self->blocks_played += jitter_buffer_play(self->playout, now, &block);
  return now + PCM_TICK;
}

static int drain(inbox *box) {
  int count = 0;
  for (weir_frame *frame = NULL; (frame = take(box)); count++) weir_frame_unref(frame);
  return count;
}

// Until `goal` of each thing have crossed. With none, it closes in the middle of connecting.
static void talk(call *self, int goal) {
  static const uint8_t keyframe[3000] = {0x10, 0, 0, 0x9d, 0x01, 0x2a, 64, 0, 64, 0};
  weir_ingest *ingest = weir_ingest_create(WEIR_CODEC_VP8);
  int frames = 0;
  int messages = 0;
  do {
    weir_frame *frame = NULL;
    CHECK(!weir_ingest_frame(ingest, bytes_of(keyframe, sizeof keyframe), io_now(), &frame));
    post(&self->receiver,
         (command){.run = write_frame, .call = self, .frame = weir_frame_ref(frame)});
    post(&self->sender, (command){.run = send_message,
                                  .call = self,
                                  .frame = weir_frame_copy_of(bytes_of(keyframe, 500))});
    usleep(10000);
    weir_frame_unref(frame);
    frames += drain(&self->inboxes[VIDEO]);
    messages += drain(&self->receiver.inbox);
    CHECK(weir_usage_get().bytes > 0);
  } while (frames < goal || messages < goal || self->blocks_played < goal);
  weir_ingest_destroy(ingest);
}

static void *make_calls(void *unused) {
  for (int round = 0; round < CALLS_EACH; round++) {
    call self = {
        .receiver.loop = loops[round / 2 % IO_THREADS],
        .sender.loop = loops[round % IO_THREADS],
        .shares_port = round < CALLS_EACH / 2,
        .job = {.run = run_codecs, .pool = round % 4 == 3 ? IO_VIDEO_POOL : IO_AUDIO_POOL}};
    inbox *boxes[] = {&self.inboxes[VIDEO], &self.inboxes[AUDIO], &self.receiver.inbox};
    for (size_t i = 0; i < COUNT_OF(boxes); i++) {
      *boxes[i] = (inbox){PTHREAD_MUTEX_INITIALIZER, weir_queue_create(100000, 10 * WEIR_SECOND)};
    }
    self.encoder = audio_encoder_create(WEIR_CODEC_OPUS, (pcm_format){8000, 1, false});
    self.playout = jitter_buffer_create(&self.stats);
    weir_certificate_ref(certificate);
    post_and_wait(&self.receiver, open_receiver_and_tracks, &self);
    post_and_wait(&self.sender, open_sender, &self);
    post(&self.receiver, (command){.run = aim_receiver, .call = &self});
    io_pool_schedule(&self.job, io_now());
    talk(&self, round % 2 * 15);

    io_pool_cancel(&self.job);
    post(&self.sender, (command){.run = close_sender, .call = &self});
    post_and_wait(&self.receiver, close_receiver_and_tracks, &self);
    post_and_wait(&self.sender, do_nothing, &self);
    post_and_wait(&self.receiver, do_nothing, &self);
    weir_certificate_unref(certificate);
    audio_encoder_destroy(self.encoder);
    jitter_buffer_destroy(self.playout);
    for (size_t i = 0; i < COUNT_OF(boxes); i++) weir_queue_destroy(boxes[i]->queue);
  }
  return unused;
}

static void run_threads(void *(*run)(void *unused)) {
  pthread_t threads[THREADS];
  for (int i = 0; i < THREADS; i++) CHECK(pthread_create(&threads[i], NULL, run, NULL) == 0);
  for (int i = 0; i < THREADS; i++) pthread_join(threads[i], NULL);
}

static void run_calls(void) {
  weir_callbacks callbacks;
  void (*all[sizeof callbacks / sizeof(void (*)(void))])(void);
  for (size_t i = 0; i < COUNT_OF(all); i++) all[i] = ignore;
  memcpy(&callbacks, all, sizeof callbacks);
  callbacks.on_ice_candidate = on_candidate;
  callbacks.on_frame = on_frame;
  callbacks.on_message = on_message;
  callbacks.on_sctp_closed = on_sctp_closed;
  certificate = weir_certificate_create(1000000, 0);
  for (int i = 0; i < IO_THREADS; i++) {
    loops[i] = io_loop_start(&callbacks, ignore);
    CHECK(loops[i]);
  }
  CHECK(certificate && io_pool_start(IO_AUDIO_POOL, ignore) &&
        io_pool_start(IO_VIDEO_POOL, ignore));
  run_threads(make_calls);
  weir_certificate_unref(certificate);
}

TEST(threads_make_and_close_calls_at_once) {
  run_calls();
}

TEST(they_do_so_with_plain_poll_too) {
  setenv("WEIR_RTC_IO", "poll", 1);
  run_calls();
}

static void *use_reserve(void *unused) {
  for (size_t size = 1; size < 5000; size++) {
    void *block = reserve_alloc(size);
    CHECK(block);
    reserve_free(memset(block, 1, size));
  }
  return unused;
}

TEST(threads_share_the_reserve) {
  faults->failures = INT32_MAX;
  run_threads(use_reserve);
}
