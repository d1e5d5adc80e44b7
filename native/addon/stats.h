#pragma once

#include "mailbox.h"

namespace weir {

// Copies a connection's counters on the I/O thread, to become the `stats` of an event: see
// lib/native/stats.ts. A closed connection, which is null, has none.
Mailbox::Filler CollectStats(weir_connection *connection);

}  // namespace weir
