// Walks the NAL units of an access unit, in either framing.
#ifndef WEIR_BITSTREAM_NAL_H
#define WEIR_BITSTREAM_NAL_H

#include "base/cursor.h"

typedef struct nal_reader {
  reader in;
  size_t length_bytes;  // before each unit, or 0 for Annex B start codes
} nal_reader;

// Works out the framing, and returns false if it is neither. Bytes that could be either are read as
// `was_annex_b` says, and any others set it.
bool nal_reader_detect(nal_reader *units, weir_bytes bytes, bool *was_annex_b);
static inline nal_reader nal_reader_annex_b(weir_bytes bytes) {
  return (nal_reader){reader_of(bytes), 0};
}
// Never yields an empty unit.
bool nal_next(nal_reader *units, weir_bytes *unit);

#endif
