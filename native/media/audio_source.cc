#include "media/audio_source.h"

#include <algorithm>

namespace weir::media {
namespace {

// One second of each codec, in case the core's thread is held up.
constexpr size_t kMaxOutbox = AudioSource::kCodecs.size() * PCM_TICKS_PER_SECOND;
// What the core sets aside for audio beside video. Less means a slow link or a maxBitrate.
constexpr double kAmpleBitrate = 64000;

}  // namespace

void AudioSource::Configure(const Settings &settings, weir_time now) {
  send_buffer *buffer =
      Allocated(send_buffer_create(settings.format, settings.buffer_samples, settings.overflow));
  Close();
  settings_ = settings;
  buffer_.reset(buffer);
  Start(now);
}

void AudioSource::Close() {
  Stop();
  encoders_ = {};
  std::lock_guard lock(mutex_);
  buffer_.reset();
  outbox_.Clear();
}

size_t AudioSource::Write(weir_bytes bytes, weir_time now) {
  size_t taken = 0;
  std::unique_lock lock(mutex_);
  if (!buffer_) return 0;
  bool was_busy = send_buffer_status(buffer_.get()).busy;
  if (!send_buffer_write(buffer_.get(), bytes, now, &taken)) throw OutOfMemory();
  lock.unlock();
  if (!was_busy) Wake(now);
  return taken;
}

send_status AudioSource::Status() {
  std::lock_guard lock(mutex_);
  return buffer_ ? send_buffer_status(buffer_.get()) : send_status{};
}

void AudioSource::SetWatermark(size_t samples, weir_time now) {
  {
    std::lock_guard lock(mutex_);
    watermark_ = samples;
  }
  Wake(now);
}

send_status AudioSource::Clear() {
  std::unique_lock lock(mutex_);
  if (!buffer_) return {};
  send_status before = send_buffer_status(buffer_.get());
  send_buffer_clear(buffer_.get());
  bool undelivered = HasResults();
  lock.unlock();
  // Audio that counts as played must not be sent later, however far behind the core's thread is.
  if (undelivered) host_.DeliverNow(*this);
  return before;
}

AudioSource::Stats AudioSource::GetStats() {
  std::lock_guard lock(mutex_);
  return {meter_, OpusBitrate()};
}

void AudioSource::SetDemand(const weir_demand &demand, weir_time now) {
  fraction_lost_ = demand.fraction_lost;
  if (codecs_.exchange(demand.codecs) != demand.codecs) Wake(now);
}

int AudioSource::OpusBitrate() const {
  double available = available_bitrate_;
  if (available == 0 || available >= kAmpleBitrate) return settings_.opus.bitrate;
  return std::clamp<int>(static_cast<int>(available), AUDIO_MIN_BITRATE, settings_.opus.bitrate);
}

FramePtr AudioSource::Encode(size_t index, const pcm_block &block) {
  auto &encoder = encoders_[index];
  if ((codecs_ >> kCodecs[index] & 1) == 0) {
    encoder.reset();
    return nullptr;
  }
  if (!encoder) encoder.reset(audio_encoder_create(kCodecs[index], settings_.format));
  if (!encoder) return nullptr;
  encoder_settings opus = settings_.opus;
  opus.bitrate = OpusBitrate();
  opus.fraction_lost = fraction_lost_;
  return FramePtr(audio_encoder_encode(encoder.get(), &block, &opus));
}

PcmProducer::Next AudioSource::Tick(weir_time time, weir_time now) {
  bool heard = codecs_ != 0 || HasReaders();
  pcm_block block;
  {
    std::lock_guard lock(mutex_);
    send_buffer_play(buffer_.get(), time, &block);
    pcm_meter_add(&meter_, &block);
  }
  Share(block, now);
  std::array<FramePtr, kCodecs.size()> frames;
  for (size_t i = 0; i < frames.size(); i++) frames[i] = Encode(i, block);

  std::lock_guard lock(mutex_);
  for (FramePtr &frame : frames) {
    if (frame && outbox_.size() < kMaxOutbox) outbox_.Push(std::move(frame));
  }
  send_status status = send_buffer_status(buffer_.get());
  if (watermark_ && (*watermark_ == 0 ? !status.busy : status.queued <= *watermark_)) {
    watermark_.reset();
    at_watermark_ = true;
  }
  if (HasResults()) host_.Post(*this);
  bool draining = status.busy && settings_.overflow != SEND_LOOP;
  return heard || draining ? Next::kTick : Next::kSleep;
}

void AudioSource::Deliver(weir_time /*now*/) {
  std::unique_lock lock(mutex_);
  FrameList frames = outbox_.TakeAll();
  bool at_watermark = std::exchange(at_watermark_, false);
  lock.unlock();

  if (std::shared_ptr<Track> track = track_.lock()) {
    while (FramePtr frame = frames.Pop()) track->WriteFrame(frame.get());
  }
  if (at_watermark) listener_->OnWatermark();
}

}  // namespace weir::media
