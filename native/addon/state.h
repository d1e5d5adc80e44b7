// What stands behind each JavaScript object, and is the `user` of the core's callbacks. The object
// and the commands in flight share it, so whichever ends last frees it. Unless a member says
// otherwise, only its I/O thread touches it.
#pragma once

#include <atomic>
#include <unordered_map>
#include <vector>

#include "codec/pcm_framer.h"
#include "codec_pool.h"
#include "mailbox.h"

namespace weir {

class PcmProducer;
class PictureProducer;

struct Addressee {
  explicit Addressee(Napi::Env env) : mailbox(Mailbox::Of(env)) {}

  const Id id = NewId();
  const std::shared_ptr<Mailbox> mailbox;
};

// A transport, sender, receiver or channel, which JavaScript knows by its id alone.
template <typename Handle>
struct Part {
  ConnectionState *connection;
  Id id;
  Handle *handle;
};

template <typename Handle>
using Parts = std::unordered_map<Id, Part<Handle>>;

template <typename Handle>
Handle *Find(const Parts<Handle> &parts, Id id) {
  auto found = parts.find(id);
  return found == parts.end() ? nullptr : found->second.handle;
}

struct ConnectionState : Addressee, std::enable_shared_from_this<ConnectionState> {
  ConnectionState(Napi::Env env, io_loop *home) : Addressee(env), thread(home) {}
  void Warn(const char *code, const char *message);
  void ReportFlushed(uint32_t ticket, weir_flush_result result);

  io_loop *const thread;
  weir_connection *handle = nullptr;
  Parts<weir_transport> transports;
  Parts<weir_sender> senders;
  Parts<weir_receiver> receivers;
  Parts<weir_channel> channels;
  std::vector<Id> channels_that_discarded;  // when the last association ended
  size_t credit_owed = 0;                   // JavaScript thread
  std::atomic<bool> reports_estimates{false};
};

// On the JavaScript thread, as it takes messages.
void ReturnCredit(const std::shared_ptr<ConnectionState> &connection, size_t credit);

// What encodes a track's frames here, and so answers its wishes in place of JavaScript.
class OnDemandSource {
 public:
  virtual ~OnDemandSource() = default;
  virtual void SetDemand(const weir_demand &demand) = 0;
  virtual void SetBitrates(const weir_bitrates &bitrates) = 0;
  virtual void RequestKeyFrame() {}
};

// The `user` of a subscription.
struct FrameSink {
  virtual ~FrameSink() = default;
  virtual weir_delivery OnFrame(weir_frame *frame, weir_time now) = 0;

  weir_subscription *subscription = nullptr;
};

struct TrackState : Addressee, std::enable_shared_from_this<TrackState> {
  TrackState(Napi::Env env, io_loop *home) : Addressee(env), thread(home) {}
  // Any thread
  void RequestKeyFrame();
  // Ends the sink's subscription, and starts another with `start` unless that is null.
  void Resubscribe(std::shared_ptr<FrameSink> sink,
                   weir_subscription *(*start)(weir_track *track, void *user));
  // `codecs` has a bit for each weir_codec that the source can make.
  void EncodeOnDemand(std::shared_ptr<OnDemandSource> source, unsigned codecs);

  io_loop *const thread;
  weir_track *handle = nullptr;
  std::atomic<size_t> bytes_in_flight{0};     // written, and not yet taken by the I/O thread
  std::shared_ptr<PcmProducer> pcm;           // JavaScript thread, for audio
  std::shared_ptr<PictureProducer> pictures;  // the same for video, once it is needed
  std::shared_ptr<OnDemandSource> on_demand;
};

struct ReaderState : Addressee, FrameSink, Parcel {
  using Addressee::Addressee;
  ~ReaderState() override { Free(); }
  void Free();
  weir_delivery OnFrame(weir_frame *frame, weir_time now) override;
  void Deliver() override { mailbox->PostReadable(id); }
  // Under the lock. True once for each time that JavaScript has seen the queue empty.
  bool NeedsWaking() { return !weir_queue_is_empty(queue) && std::exchange(armed, false); }

  // Any thread, under the lock.
  std::mutex mutex;
  weir_queue *queue = nullptr;
  pcm_framer *framer = nullptr;  // of a PCM reader
  bool paused = false;
  bool armed = true;  // JavaScript has seen the queue empty
};

}  // namespace weir
