// The I/O threads of the process, which every Node environment shares. Each starts on first use
// and is never stopped. There is one, unless WEIR_RTC_IO_THREADS allows more.
#pragma once

#include <napi.h>

#include "command.h"
#include "media/host.h"
#include "media/owners.h"

namespace weir {

// Names an object to JavaScript, for the life of the process.
using Id = uint64_t;
Id NewId();

using media::FramePtr;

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

// Throws if its threads cannot be started. The first I/O thread must be running.
void StartCodecPool(Napi::Env env, media::Pool pool);

}  // namespace weir
