#ifndef WEIR_SCTP_CRC32C_H
#define WEIR_SCTP_CRC32C_H

#include "weir_types.h"

// SCTP's checksum. By the CPU's instruction if there is one.
uint32_t crc32c_of(weir_bytes bytes);
uint32_t crc32c_by_table(weir_bytes bytes);

#endif
