#include "voice.h"

#include <algorithm>

namespace weir {
namespace {

constexpr uint32_t kMaxQueuedSamples = PCM_MAX_RATE * 600;
// A second of each codec, for an I/O thread that is held up.
constexpr size_t kMaxOutbox = Voice::kCodecs.size() * PCM_TICKS_PER_SECOND;
// What the core sets aside for audio beside video. Less means a thin link or a maxBitrate.
constexpr double kAmpleBitrate = 64000;

}  // namespace

void Voice::Configure(Napi::Env env, const Argument &settings) {
  pcm_format format = ReadPcmFormat(settings);
  auto max_samples = settings["bufferSamples"].Integer<uint32_t>(1, kMaxQueuedSamples);
  auto policy = settings["overflow"].OneOf<send_policy>(std::array{"wait", "drop-oldest", "loop"});
  Argument opus = settings["opus"];
  encoder_settings encoding{opus["bitrate"].Integer<int>(AUDIO_MIN_BITRATE, AUDIO_MAX_BITRATE),
                            opus["complexity"].Integer<int>(0, AUDIO_MAX_COMPLEXITY),
                            opus["dtx"].Boolean(), opus["fec"].Boolean(), 0};
  StartCodecPool(env, Lane::kAudio);
  send_buffer *buffer = send_buffer_create(format, max_samples, policy);
  if (!buffer) throw Napi::Error::New(env, "out of memory");

  Close();
  format_ = format;
  settings_ = encoding;
  loops_ = policy == SEND_LOOP;
  buffer_ = buffer;
  Resume();
}

void Voice::Close() {
  Halt();
  for (audio_encoder *&encoder : encoders_) audio_encoder_destroy(std::exchange(encoder, nullptr));
  send_buffer_destroy(std::exchange(buffer_, nullptr));
  std::lock_guard lock(mutex_);
  outbox_.clear();
}

size_t Voice::Write(Napi::Env env, weir_bytes bytes) {
  size_t taken = 0;
  std::unique_lock lock(mutex_);
  if (!buffer_) return 0;
  bool was_busy = send_buffer_status(buffer_).busy;
  bool written = send_buffer_write(buffer_, bytes, io_now(), &taken);
  lock.unlock();
  if (!written) throw Napi::Error::New(env, "out of memory");
  if (!was_busy) Wake();
  return taken;
}

send_status Voice::Status() {
  std::lock_guard lock(mutex_);
  return buffer_ ? send_buffer_status(buffer_) : send_status{};
}

void Voice::Watch(size_t samples) {
  {
    std::lock_guard lock(mutex_);
    watched_ = samples;
  }
  Wake();
}

send_status Voice::Clear() {
  std::unique_lock lock(mutex_);
  if (!buffer_) return {};
  send_status before = send_buffer_status(buffer_);
  send_buffer_clear(buffer_);
  bool unsent = handed_over_;
  lock.unlock();
  // What counts as played must not leave later, however far behind the I/O thread is.
  if (unsent) Call(FirstThread(), [this] { Deliver(); });
  return before;
}

void Voice::SetDemand(const weir_demand &demand) {
  fraction_lost_ = demand.fraction_lost;
  if (codecs_.exchange(demand.codecs) != demand.codecs) Wake();
}

int Voice::Bitrate() const {
  double available = available_bitrate_;
  if (available == 0 || available >= kAmpleBitrate) return settings_.bitrate;
  return std::clamp<int>(static_cast<int>(available), AUDIO_MIN_BITRATE, settings_.bitrate);
}

FramePtr Voice::Encode(size_t index, const pcm_block &block) {
  audio_encoder *&encoder = encoders_[index];
  if ((codecs_ >> kCodecs[index] & 1) == 0) {
    audio_encoder_destroy(std::exchange(encoder, nullptr));
    return nullptr;
  }
  if (!encoder) encoder = audio_encoder_create(kCodecs[index], format_);
  if (!encoder) return nullptr;
  encoder_settings settings = settings_;
  settings.bitrate = Bitrate();
  settings.fraction_lost = fraction_lost_;
  return FramePtr(audio_encoder_encode(encoder, &block, &settings));
}

PcmProducer::Next Voice::Tick(weir_time time, weir_time now) {
  bool heard = codecs_ != 0 || HasReaders();
  pcm_block block;
  {
    std::lock_guard lock(mutex_);
    send_buffer_play(buffer_, time, &block);
    pcm_meter_add(&meter_, &block);
  }
  Share(block, now);
  std::array<FramePtr, kCodecs.size()> frames;
  for (size_t i = 0; i < frames.size(); i++) frames[i] = Encode(i, block);

  std::lock_guard lock(mutex_);
  for (FramePtr &frame : frames) {
    if (frame && outbox_.size() < kMaxOutbox) outbox_.push_back(std::move(frame));
  }
  send_status status = send_buffer_status(buffer_);
  if (watched_ && (*watched_ == 0 ? !status.busy : status.queued <= *watched_)) {
    watched_.reset();
    reached_ = true;
  }
  if ((reached_ || !outbox_.empty()) && !std::exchange(handed_over_, true)) {
    HandOver(shared_from_this());
  }
  return heard || (status.busy && !loops_) ? Next::kTick : Next::kSleep;
}

void Voice::Deliver() {
  std::unique_lock lock(mutex_);
  outbox_.swap(sending_);
  bool reached = std::exchange(reached_, false);
  handed_over_ = false;
  lock.unlock();

  std::shared_ptr<TrackState> track = track_.lock();
  for (const FramePtr &frame : sending_) {
    if (track && track->handle) weir_track_write_frame(track->handle, frame.get());
  }
  sending_.clear();
  if (reached) mailbox->PostLatest(id, "reached");
}

Napi::Value Voice::Stats(Napi::Env env) {
  std::unique_lock lock(mutex_);
  pcm_meter meter = meter_;
  lock.unlock();
  return Fields(env)
      .Set("counters", Fields(env)
                           .Set("audioLevel", meter.level)
                           .Set("totalAudioEnergy", meter.energy)
                           .Set("totalSamplesDuration", meter.seconds))
      .Set("opusBitrate", Bitrate())
      .object();
}

}  // namespace weir
