// Divides a transport's bitrate. Audio is served first, from up to half. Each video section, and
// the data channels together, have a claim on the rest by priority. A section's simulcast layers
// split its claim by weight, and what a sender's own limit leaves over goes to the others.
#include "rtp/sender.h"

#define AUDIO_BITRATE 64e3
// What is left of a packet's bytes after the IP, UDP, RTP and SRTP headers.
#define PAYLOAD_SHARE 0.94
// A layer resumes with a keyframe, so it should not flicker.
#define RESUME_MARGIN 1.25
// A layer with no frame for this long has stopped.
#define IDLE_AFTER (2 * WEIR_SECOND)

enum { MAX_ROUNDS = 8 };

static double weight_of(const weir_sender *sender) {
  return sender->flow.weight;
}

static bool is_capped(const weir_sender *sender, double bitrate) {
  return sender->settings.max_bitrate > 0 && bitrate > sender->settings.max_bitrate;
}

// Without one there would be no packets, so no feedback, and the estimate would never rise again.
static bool has_smaller_layer_going(const weir_sender *sender) {
  LIST_EACH(other, &sender->session->senders, weir_sender, session_link) {
    if (other->sink.track && other->settings.pause_below < sender->settings.pause_below &&
        sender->core->now - other->last_frame_at < IDLE_AFTER &&
        strcmp(other->settings.mid, sender->settings.mid) == 0) {
      return true;
    }
  }
  return false;
}

// This may be called while a track goes through its senders, so they leave it a moment later.
static void pause_layers(rtp_session *session, double level) {
  LIST_EACH(sender, &session->senders, weir_sender, session_link) {
    double section_bitrate = level * weight_of_priority(sender->settings.priority);
    double needed = sender->settings.pause_below * (sender->paused ? RESUME_MARGIN : 1);
    bool paused = sender_live_track(sender) && section_bitrate > 0 && section_bitrate < needed &&
                  has_smaller_layer_going(sender);
    if (paused != sender->paused) timer_start(&sender->review_timer, 0);
    if (paused) timer_start_within(&sender->review_timer, IDLE_AFTER);
    sender->paused = paused;
  }
}

// The bitrate for each unit of weight. Each round hands on what those that are capped cannot use.
static double video_level(rtp_session *session, double total) {
  double level = 0;
  for (int round = 0; round < MAX_ROUNDS; round++) {
    double left = total;
    double weight = 0;
    LIST_EACH(sender, &session->senders, weir_sender, session_link) {
      if (!sender->sink.track || !sender->video) continue;
      if (is_capped(sender, level * weight_of(sender))) {
        left -= sender->settings.max_bitrate;
      } else {
        weight += weight_of(sender);
      }
    }
    if (weight == 0 || left / weight <= level) break;
    level = left / weight;
  }
  return level;
}

static void set_bitrate(weir_sender *sender, double bitrate) {
  if (bitrate == 0 || is_capped(sender, bitrate)) bitrate = sender->settings.max_bitrate;
  sender->stats.target_bitrate = bitrate;
  track_set_bitrate(&sender->sink, bitrate);
}

void rtp_session_share_bitrate(rtp_session *session) {
  double audio_count = 0;
  double sections = 0;
  LIST_EACH(sender, &session->senders, weir_sender, session_link) {
    const weir_track *track = sender_live_track(sender);
    if (track) *(track->video ? &sections : &audio_count) += track->video ? weight_of(sender) : 1;
  }
  controller_share_with_data(session->controller, audio_count * AUDIO_BITRATE, sections);
  session->shared_bitrate = rtp_session_bitrate(session);
  // What is lost is sent again, and that needs room too.
  double total = session->shared_bitrate * PAYLOAD_SHARE *
                 (1 - MIN_OF(session->controller->path.loss.ratio, 0.25));
  double audio = sections > 0 ? MIN_OF(audio_count * AUDIO_BITRATE, total / 2) : total;
  pause_layers(session, sections > 0 ? (total - audio) / sections : 0);
  double level = video_level(session, total - audio);
  LIST_EACH(sender, &session->senders, weir_sender, session_link) {
    if (!sender->sink.track) continue;
    set_bitrate(sender, sender->video ? level * weight_of(sender) : audio / MAX_OF(audio_count, 1));
  }
}
