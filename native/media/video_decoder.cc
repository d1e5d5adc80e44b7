#include "media/video_decoder.h"

#include <algorithm>

#include "media/picture_slot.h"

namespace weir::media {
namespace {

using Problem = DecodeProblem::Kind;

// A decoder that falls further behind skips to the next keyframe.
constexpr size_t kMaxQueuedBytes = WEIR_MAX_FRAME_BYTES;
constexpr weir_time kMaxQueuedTime = 2 * WEIR_SECOND;

}  // namespace

void VideoDecoder::OnFirstReader() {
  {
    std::lock_guard lock(mutex_);
    queue_.reset(Allocated(weir_queue_create(kMaxQueuedBytes, kMaxQueuedTime)));
  }
  try {
    if (std::shared_ptr<Track> track = track_.lock()) {
      subscription_ = track->Subscribe({shared_from_this(), this}, Track::Feed::kFrames);
    }
  } catch (const std::bad_alloc &) {
    OnLastReaderGone();
    throw;
  }
  Resume();
}

void VideoDecoder::OnLastReaderGone() {
  Halt();
  subscription_.reset();
  StopCodec();
  needs_key_frame_ = false;
  std::lock_guard lock(mutex_);
  stats_.dropped += weir_queue_dropped(queue_.get());
  stats_.gaps.last_at = 0;
  queue_.reset();
}

DecoderStats VideoDecoder::GetStats() {
  std::lock_guard lock(mutex_);
  DecoderStats stats = stats_;
  if (queue_) stats.dropped += weir_queue_dropped(queue_.get());
  stats.dropped_by_readers = DroppedByReaders();
  return stats;
}

weir_delivery VideoDecoder::OnFrame(weir_frame *frame, weir_time now) {
  std::unique_lock lock(mutex_);
  if (!queue_) return {};
  weir_delivery delivery = weir_queue_push(queue_.get(), frame, now);
  if (frame->key) needs_key_frame_ = false;
  lock.unlock();
  Wake(now);
  return {0, delivery.wants_keyframe || needs_key_frame_};
}

void VideoDecoder::Run(weir_time now) {
  if (FramePtr frame = TakeFrame(now)) Decode(*frame, now);
}

weir_time VideoDecoder::Finish(weir_time now) {
  if (decoded_) CountPicture(*decoded_, now);
  decoded_.reset();
  weir_time serves_at = newest_ ? Serve(info_, now) : WEIR_NEVER;
  return more_queued_ ? now : serves_at;
}

FramePtr VideoDecoder::TakeFrame(weir_time now) {
  std::lock_guard lock(mutex_);
  bool after_gap = false;
  bool had_frames = !weir_queue_is_empty(queue_.get());
  FramePtr frame(weir_queue_pop(queue_.get(), now, &after_gap));
  if (had_frames && weir_queue_wants_keyframe(queue_.get())) RequestKeyFrame();
  more_queued_ = !weir_queue_is_empty(queue_.get());
  return frame;
}

void VideoDecoder::Decode(const weir_frame &frame, weir_time now) {
  if (!codec_ || frame.codec != codec_id_) {
    if (!frame.key) return CountDrop();
    if (!StartCodec(frame.codec)) return;
    needs_key_frame_ = false;
  }
  weir_bytes bytes{frame.data, frame.size};
  int qp = -1;
  weir_verdict verdict = weir_inspector_read(inspector_.get(), bytes, &qp);
  if (verdict != WEIR_FRAME_FIT) return Reject(frame, verdict);

  newest_.reset();
  video_decoded decoded{};
  video_outcome outcome = codec_->decode(codec_.get(), bytes, frame.timestamp, &decoded);
  if (outcome == VIDEO_CORRUPT) return Reject(frame, WEIR_FRAME_MALFORMED);
  if (outcome == VIDEO_UNSUPPORTED) return Reject(frame, WEIR_FRAME_UNSUPPORTED);
  if (outcome == VIDEO_NO_PICTURE) return;
  newest_ = decoded.planes;
  info_ = {info_.number + 1, decoded.timestamp, frame.quarter_turns};
  decoded_ = Decoded{now, frame.received_at ? frame.received_at : now, frame.key,
                     std::max(qp, decoded.qp)};
}

// The codec is destroyed, so that no state from a bad frame stays in it.
void VideoDecoder::Reject(const weir_frame &frame, weir_verdict verdict) {
  StopCodec();
  CountDrop();
  // The next keyframe would have the same unsupported format.
  if (verdict == WEIR_FRAME_UNSUPPORTED)
    return Report({Problem::kUnsupported, frame.codec, nullptr});
  RequestKeyFrame();
  bool corrupt = verdict == WEIR_FRAME_MALFORMED;
  Report({corrupt ? Problem::kCorrupt : Problem::kTooLarge, frame.codec, nullptr});
}

void VideoDecoder::RequestKeyFrame() {
  needs_key_frame_ = true;
  host_.Post(*this);
}

// The next frame would ask too, but a still source may not send one for a long time.
void VideoDecoder::Deliver(weir_time /*now*/) {
  std::shared_ptr<Track> track = track_.lock();
  if (needs_key_frame_ && track) track->RequestKeyFrame();
}

void VideoDecoder::CountDrop() {
  std::lock_guard lock(mutex_);
  stats_.dropped++;
}

void VideoDecoder::CountPicture(const Decoded &decoded, weir_time now) {
  std::lock_guard lock(mutex_);
  stats_.frames++;
  stats_.key_frames += decoded.key;
  stats_.qp_sum += static_cast<uint64_t>(std::max(decoded.qp, 0));
  stats_.qp_missed |= decoded.qp < 0;
  stats_.decode_time += now - decoded.started_at;
  stats_.processing_delay += now - decoded.received_at;
  stats_.timestamp = info_.timestamp;
  smoothness_add_picture(&stats_.gaps, now);
}

bool VideoDecoder::StartCodec(weir_codec codec) {
  StopCodec();
  const char *cause = "There is not enough memory.";
  if (const video_codec *found = video_.find_codec(codec, &cause)) {
    codec_id_ = codec;
    inspector_.reset(weir_inspector_create(codec, video_size_is_allowed));
    if (inspector_) codec_.reset(found->create_decoder());
    std::lock_guard lock(mutex_);
    stats_.implementation = found->implementation;
  }
  if (!codec_) Report({Problem::kNoDecoder, codec, cause});
  return codec_ != nullptr;
}

void VideoDecoder::StopCodec() {
  newest_.reset();
  codec_.reset();
  inspector_.reset();
}

}  // namespace weir::media
