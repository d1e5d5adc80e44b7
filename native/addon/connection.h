#pragma once

#include "argument.h"
#include "connection_state.h"

namespace weir {

// NativeConnection in lib/native/binding.ts. Each method reads its arguments, then posts a command.
class Connection : public Napi::ObjectWrap<Connection>, public ReserveAllocated {
 public:
  static constexpr napi_type_tag kTag = {0x77656972636f6e6e, 0x9b1f6c2d84e7035a};
  static Napi::Function Define(Napi::Env env);

  explicit Connection(const Napi::CallbackInfo &info);
  ~Connection() override { Release(); }

  io_loop *thread() const { return state_->thread; }

 private:
  using Info = Napi::CallbackInfo;

  Napi::Value AddTransport(const Info &info);
  void RemoveTransport(const Info &info);
  void StartIce(const Info &info);
  void AbandonIce(const Info &info);
  void AddIceServer(const Info &info);
  void EndIceServers(const Info &info);
  void SetRemoteIce(const Info &info);
  void AddRemoteCandidate(const Info &info);
  void EndRemoteCandidates(const Info &info);
  void StartDtls(const Info &info);

  Napi::Value AddSender(const Info &info);
  void ConfigureSender(const Info &info);
  void SetSenderTrack(const Info &info);
  void SendDtmf(const Info &info);
  void RemoveSender(const Info &info);

  Napi::Value AddReceiver(const Info &info);
  void ConfigureReceiver(const Info &info);
  Napi::Value GetSources(const Info &info);
  void RemoveReceiver(const Info &info);

  void StartSctp(const Info &info);
  Napi::Value StopSctp(const Info &info);
  Napi::Value OpenChannel(const Info &info);
  void Send(const Info &info);
  void CloseChannel(const Info &info);
  void Flush(const Info &info);

  void ReportEstimates(const Info & /*info*/) { state_->reports_estimates = true; }
  void RequestStats(const Info &info);
  void Close(const Info & /*info*/) { Release(); }
  void Release();

  template <typename Handle>
  using Member = Parts<Handle> ConnectionState::*;

  // Every command goes through this, so that no later message can join an earlier command.
  template <typename Work>
  void PostInOrder(Work work);

  // Each of these runs its work on its I/O thread, unless what it is for has gone by then. If the
  // work runs out of memory, the connection fails.
  template <typename Work>
  void WithConnection(Work work);
  template <typename Handle, typename Work>
  void WithPart(Member<Handle> parts, const Info &info, Work work);
  template <typename Handle, typename Create>
  Napi::Value AddPart(Member<Handle> parts, Napi::Env env, Create create);
  template <typename Handle>
  void RemovePart(Member<Handle> parts, const Info &info, void (*destroy)(Handle *));
  template <typename Handle>
  void Configure(Member<Handle> parts, const Info &info,
                 void (*configure)(Handle *, weir_transport *, const weir_rtp_settings *));

  // Messages that share one command, which is open to more until the I/O thread takes it.
  struct Outbound {
    std::mutex mutex;
    bool taken = false;
    Vector<std::pair<Id, FramePtr>> messages;
  };

  std::shared_ptr<ConnectionState> state_;
  std::shared_ptr<Outbound> outbound_;  // unless another command has come after it
  bool closed_ = false;
};

}  // namespace weir
