#include "decoding.h"

#include "video_library.h"

namespace weir {
namespace {

// A decoder that falls further behind skips to the next keyframe.
constexpr size_t kMaxQueuedBytes = WEIR_MAX_FRAME_BYTES;
constexpr weir_time kMaxQueuedTime = 2 * WEIR_SECOND;

}  // namespace

void Decoding::OnFirstReader(Napi::Env env) {
  weir_queue *queue = weir_queue_create(kMaxQueuedBytes, kMaxQueuedTime);
  if (!queue) throw Napi::Error::New(env, "out of memory");
  {
    std::lock_guard lock(mutex_);
    queue_ = queue;
  }
  Resume();
  Subscribe(true);
}

void Decoding::OnLastReaderGone() {
  Halt();
  Subscribe(false);
  StopDecoder();
  needs_key_frame_ = false;
  std::lock_guard lock(mutex_);
  counters_.dropped += weir_queue_dropped(queue_);
  weir_queue_destroy(std::exchange(queue_, nullptr));
  counters_.gaps.last_at = 0;
}

void Decoding::Subscribe(bool wanted) {
  if (auto track = track_.lock())
    track->Resubscribe(shared_from_this(), wanted ? weir_track_subscribe : nullptr);
}

weir_delivery Decoding::OnFrame(weir_frame *frame, weir_time now) {
  std::unique_lock lock(mutex_);
  if (!queue_) return {};
  weir_delivery delivery = weir_queue_push(queue_, frame, now);
  if (frame->key) needs_key_frame_ = false;
  lock.unlock();
  Wake();
  return {0, delivery.wants_keyframe || needs_key_frame_};
}

// The next frame would ask too, but a still picture may not bring one for long.
void Decoding::Deliver() {
  std::shared_ptr<TrackState> track = track_.lock();
  if (needs_key_frame_ && track) track->RequestKeyFrame();
}

weir_time Decoding::Run(weir_time now) {
  bool more = false;
  if (FramePtr frame = TakeFrame(now, &more)) Decode(*frame);
  weir_time next = newest_ ? Serve(label_, [this] { return newest_; }) : WEIR_NEVER;
  return more ? io_now() : next;
}

FramePtr Decoding::TakeFrame(weir_time now, bool *more) {
  std::lock_guard lock(mutex_);
  bool after_gap = false;
  bool had_frames = !weir_queue_is_empty(queue_);
  FramePtr frame(weir_queue_pop(queue_, now, &after_gap));
  if (had_frames && weir_queue_wants_keyframe(queue_)) {
    needs_key_frame_ = true;
    HandOver(shared_from_this());
  }
  *more = !weir_queue_is_empty(queue_);
  return frame;
}

bool Decoding::StartDecoder(weir_codec codec) {
  StopDecoder();
  const char *problem = "There is not enough memory.";
  if (const video_codec *found = Video().find_codec(codec, &problem)) {
    codec_ = codec;
    inspector_ = weir_inspector_create(codec, video_size_is_allowed);
    decoder_ = inspector_ ? found->create_decoder() : nullptr;
    std::lock_guard lock(mutex_);
    counters_.implementation = found->implementation;
  }
  if (!decoder_) Fail(std::string("Cannot decode ") + weir_codec_mime_type(codec) + ". " + problem);
  return decoder_ != nullptr;
}

void Decoding::StopDecoder() {
  newest_.reset();
  if (decoder_) decoder_->destroy(decoder_);
  decoder_ = nullptr;
  weir_inspector_destroy(std::exchange(inspector_, nullptr));
}

void Decoding::Decode(const weir_frame &frame) {
  weir_time started_at = io_now();
  if (!decoder_ || frame.codec != codec_) {
    if (!frame.key) {
      std::lock_guard lock(mutex_);
      counters_.dropped++;
      return;
    }
    if (!StartDecoder(frame.codec)) return;
    needs_key_frame_ = false;
  }
  weir_bytes bytes{frame.data, frame.size};
  int qp = -1;
  weir_verdict verdict = weir_inspector_read(inspector_, bytes, &qp);
  if (verdict != WEIR_FRAME_FIT) return Refuse(frame, verdict);

  newest_.reset();
  video_decoded decoded{};
  video_outcome outcome = decoder_->decode(decoder_, bytes, frame.timestamp, &decoded);
  if (outcome == VIDEO_CORRUPT) return Refuse(frame, WEIR_FRAME_MALFORMED);
  if (outcome == VIDEO_UNSUPPORTED) return Refuse(frame, WEIR_FRAME_UNSUPPORTED);
  if (outcome == VIDEO_NO_PICTURE) return;
  newest_ = decoded.planes;
  label_ = {label_.number + 1, decoded.timestamp, frame.quarter_turns};
  Count(frame, std::max(qp, decoded.qp), started_at);
}

// The decoder goes too, so that nothing of a bad frame is left in it.
void Decoding::Refuse(const weir_frame &frame, weir_verdict verdict) {
  StopDecoder();
  {
    std::lock_guard lock(mutex_);
    counters_.dropped++;
  }
  std::string subject = std::string("A ") + weir_codec_mime_type(frame.codec) + " frame ";
  if (verdict == WEIR_FRAME_UNSUPPORTED) {
    Warn("frame-undecodable", subject + "was dropped: only progressive 8-bit 4:2:0 is decoded");
    return;
  }
  needs_key_frame_ = true;
  HandOver(shared_from_this());
  if (verdict == WEIR_FRAME_MALFORMED) return Warn("frame-undecodable", subject + "is corrupt");
  Warn("picture-too-large", subject + "was dropped: a picture may have " +
                                std::to_string(VIDEO_MAX_SIDE) + " pixels a side and " +
                                std::to_string(VIDEO_MAX_PIXELS) + " in all");
}

void Decoding::Count(const weir_frame &frame, int qp, weir_time started_at) {
  weir_time now = io_now();
  std::lock_guard lock(mutex_);
  counters_.frames++;
  counters_.key_frames += frame.key;
  counters_.qp_sum += static_cast<uint64_t>(std::max(qp, 0));
  counters_.qp_missed |= qp < 0;
  counters_.decode_time += now - started_at;
  counters_.processing_delay += now - (frame.received_at ? frame.received_at : started_at);
  counters_.timestamp = label_.timestamp;
  smoothness_add_picture(&counters_.gaps, now);
}

Napi::Value Decoding::DecoderStats(Napi::Env env) {
  std::unique_lock lock(mutex_);
  Counters counted = counters_;
  if (queue_) counted.dropped += weir_queue_dropped(queue_);
  lock.unlock();
  if (!counted.implementation) return env.Undefined();
  const smoothness &gaps = counted.gaps;
  return Fields(env)
      .Set("counters", Fields(env)
                           .Set("decoderImplementation", counted.implementation)
                           .Set("powerEfficientDecoder", false)
                           .Set("framesDecoded", counted.frames)
                           .Set("keyFramesDecoded", counted.key_frames)
                           .Set("framesDropped", counted.dropped)
                           .SetIf(!counted.qp_missed, "qpSum", counted.qp_sum)
                           .Set("totalDecodeTime", SecondsOf(counted.decode_time))
                           .Set("totalProcessingDelay", SecondsOf(counted.processing_delay))
                           .Set("totalInterFrameDelay", gaps.delay)
                           .Set("totalSquaredInterFrameDelay", gaps.squared_delay)
                           .Set("freezeCount", gaps.freezes)
                           .Set("totalFreezesDuration", gaps.frozen)
                           .Set("pauseCount", gaps.pauses)
                           .Set("totalPausesDuration", gaps.paused))
      .Set("framesDroppedByReaders", DroppedByReaders())
      .SetIf(gaps.last_at != 0, "playoutTime", counted.timestamp + io_now() - gaps.last_at)
      .object();
}

}  // namespace weir
