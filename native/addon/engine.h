// The I/O threads of the process, which every Node environment shares. Each starts on first use
// and is never stopped. There is one, unless WEIR_RTC_IO_THREADS allows more.
#pragma once

#include <napi.h>

#include <memory>
#include <optional>
#include <type_traits>
#include <utility>

#include "io/loop.h"

namespace weir {

// Names an object to JavaScript, for the life of the process.
using Id = uint64_t;
Id NewId();

struct FrameReleaser {
  void operator()(weir_frame *frame) const { weir_frame_unref(frame); }
};
using FramePtr = std::unique_ptr<weir_frame, FrameReleaser>;

// Holds the tracks that are written here, and takes the codec pool's results. This and JoinThread
// throw if a thread cannot be started.
io_loop *StartFirstThread(Napi::Env env);
// Once it has been started, and until then null.
io_loop *FirstThread();

// The ports that a connection shares with others, or 0. A port stays with the first thread to use
// it.
struct SharedPorts {
  uint16_t udp, tcp;
};

// For a new connection: the thread that has one of its ports, or else the fewest connections.
io_loop *JoinThread(Napi::Env env, SharedPorts ports);
void ClaimPorts(io_loop *thread, SharedPorts ports);
void LeaveThread(io_loop *thread);
// Waits for all that has been posted to any thread, and for what that hands on to the others.
void SettleThreads();

// Runs `work` on the thread, after all that was posted there before it.
template <typename Work>
void Post(io_loop *thread, Work work) {
  struct Task : io_task {
    explicit Task(Work &&moved) : io_task{nullptr, &Run}, work(std::move(moved)) {}
    static void Run(io_task *task) { std::unique_ptr<Task>(static_cast<Task *>(task))->work(); }
    Work work;
  };
  io_loop_post(thread, new Task(std::move(work)));
}

// Runs `work(context)` there, and waits. No I/O thread ever waits for us, so this cannot deadlock.
void RunAndWait(io_loop *thread, void (*work)(void *context), void *context);

// As Post, and waits for the result.
template <typename Work>
auto Call(io_loop *thread, Work work) {
  if constexpr (std::is_void_v<decltype(work())>) {
    RunAndWait(
        thread, [](void *context) { (*static_cast<Work *>(context))(); }, &work);
  } else {
    std::optional<decltype(work())> result;
    Call(thread, [&] { result.emplace(work()); });
    return *std::move(result);
  }
}

}  // namespace weir
