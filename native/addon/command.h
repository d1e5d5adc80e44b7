// Work for an I/O thread, which runs it in the order that it was posted. Free of N-API.
#pragma once

#include <atomic>
#include <optional>
#include <type_traits>
#include <utility>

#include "base/reserve_allocator.h"
#include "io/loop.h"

namespace weir {

// Throws OutOfMemory, and then `work` is not run. `work` itself must not throw.
template <typename Work>
void Post(io_loop *thread, Work work) {
  struct Command : io_task, ReserveAllocated {
    explicit Command(Work &&moved) : io_task{nullptr, &Run}, work(std::move(moved)) {}
    static void Run(io_task *task) {
      std::unique_ptr<Command>(static_cast<Command *>(task))->work();
    }
    Work work;
  };
  io_loop_post(thread, new Command(std::move(work)));
}

// A command that is a member of the object that it works on, so that posting it cannot fail. It is
// for closing, and for whatever else has nobody to report a failure to.
template <typename Owner>
class MemberCommand : io_task {
 public:
  explicit MemberCommand(void (Owner::*work)()) : io_task{nullptr, &Run}, work_(work) {}

  // Any thread. Does nothing if it is still waiting to run.
  void Post(io_loop *thread, std::shared_ptr<Owner> owner) {
    if (posted_.exchange(true)) return;
    owner_ = std::move(owner);
    io_loop_post(thread, this);
  }

 private:
  static void Run(io_task *task) {
    auto &self = *static_cast<MemberCommand *>(task);
    std::shared_ptr<Owner> owner = std::move(self.owner_);
    self.posted_.exchange(false);  // an exchange, so as to see what was done before any merged Post
    (*owner.*self.work_)();
  }

  void (Owner::*const work_)();
  std::atomic<bool> posted_{false};
  std::shared_ptr<Owner> owner_;  // while it waits
};

// Runs `work(context)` there, and waits. No I/O thread ever waits for us, so this cannot deadlock.
void RunAndWait(io_loop *thread, void (*work)(void *context), void *context);

// Runs `work` there, and waits. Only work that has a result may run out of memory, and that is
// thrown here.
template <typename Work>
auto Call(io_loop *thread, Work work) {
  if constexpr (std::is_void_v<decltype(work())>) {
    RunAndWait(
        thread, [](void *context) { (*static_cast<Work *>(context))(); }, &work);
  } else {
    std::optional<decltype(work())> result;
    Call(thread, [&] {
      try {
        result.emplace(work());
      } catch (const std::bad_alloc &) {
        result.reset();
      }
    });
    if (!result) throw OutOfMemory();
    return *std::move(result);
  }
}

}  // namespace weir
