#include "engine.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <string>

#include "callbacks.h"
#include "codec_pool.h"
#include "mailbox.h"

namespace weir {
namespace {

constexpr size_t kMaxThreads = 64;

struct Slot {
  std::atomic<io_loop *> thread;
  size_t connections;
};

// None of these has a destructor, which would race the I/O threads at exit.
std::atomic<Id> last_id;
std::mutex mutex;  // for the rest
std::array<Slot, kMaxThreads> slots;
size_t slot_count;
std::array<uint8_t, UINT16_MAX + 1> port_owners;  // a slot's index plus one

size_t ReadThreadCount(Napi::Env env) {
  const char *text = std::getenv("WEIR_RTC_IO_THREADS");
  if (!text || !*text) return 1;
  char *end = nullptr;
  size_t count = std::strtoul(text, &end, 10);
  if (!*end && count >= 1 && count <= kMaxThreads) return count;
  throw Napi::RangeError::New(env, "WEIR_RTC_IO_THREADS must be a whole number from 1 to " +
                                       std::to_string(kMaxThreads) + ", not '" + text + "'");
}

io_loop *Start(Napi::Env env, Slot &slot) {
  if (slot.thread) return slot.thread;
  weir_callbacks callbacks = MakeCallbacks();
  slot.thread = io_loop_start(&callbacks, &Mailbox::WakeAll);
  if (slot.thread) return slot.thread;
  throw Napi::Error::New(env, std::string("cannot start the I/O thread: ") + std::strerror(errno));
}

Slot &SlotOf(const io_loop *thread) {
  return *std::find_if(slots.begin(), slots.end(),
                       [=](const Slot &slot) { return slot.thread == thread; });
}

Slot &Choose(SharedPorts ports) {
  for (uint16_t port : {ports.udp, ports.tcp}) {
    if (port_owners[port]) return slots[port_owners[port] - 1];
  }
  return *std::min_element(
      slots.begin(), slots.begin() + slot_count,
      [](const Slot &a, const Slot &b) { return a.connections < b.connections; });
}

void Claim(const Slot &slot, SharedPorts ports) {
  for (uint16_t port : {ports.udp, ports.tcp}) {
    if (port && !port_owners[port])
      port_owners[port] = static_cast<uint8_t>(&slot - slots.data() + 1);
  }
}

}  // namespace

Id NewId() {
  return ++last_id;
}

io_loop *FirstThread() {
  return slots[0].thread;
}

io_loop *StartFirstThread(Napi::Env env) {
  std::lock_guard lock(mutex);
  if (slot_count == 0) slot_count = ReadThreadCount(env);
  return Start(env, slots[0]);
}

io_loop *JoinThread(Napi::Env env, SharedPorts ports) {
  StartFirstThread(env);
  std::lock_guard lock(mutex);
  Slot &slot = Choose(ports);
  Start(env, slot);
  Claim(slot, ports);
  slot.connections++;
  return slot.thread;
}

void ClaimPorts(io_loop *thread, SharedPorts ports) {
  std::lock_guard lock(mutex);
  Claim(SlotOf(thread), ports);
}

void LeaveThread(io_loop *thread) {
  std::lock_guard lock(mutex);
  SlotOf(thread).connections--;
}

void SettleThreads() {
  // Closing a mirror takes the longest: a task on its source's thread, one on its target's, and
  // one more on its source's.
  for (int rounds = slots[1].thread ? 3 : 1; rounds > 0; rounds--) {
    for (const Slot &slot : slots) {
      if (slot.thread) Call(slot.thread, [] {});
    }
  }
}

void StartCodecPool(Napi::Env env, media::Pool pool) {
  if (CodecPool::Get().Start(pool, FirstThread())) return;
  throw Napi::Error::New(env, std::string("cannot start a codec thread: ") + std::strerror(errno));
}

}  // namespace weir
