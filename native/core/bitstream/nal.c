#include "bitstream/nal.h"

enum { BLOCK_BYTES = 64 };

// Whether two zeros in a row begin in the block at `at`. It reads one byte more. Without a branch,
// the loop becomes vector instructions.
static bool has_zero_pair(const uint8_t *at) {
  static const size_t ones = SIZE_MAX / UINT8_MAX;
  size_t zeros = 0;
  for (size_t i = 0; i < BLOCK_BYTES / sizeof zeros; i++) {
    size_t word, next;
    memcpy(&word, at + i * sizeof word, sizeof word);
    memcpy(&next, at + i * sizeof word + 1, sizeof next);
    word |= next;
    zeros |= (word - ones) & ~word;
  }
  return zeros & ones << 7;
}

// Returns the offset of the next 00 00 01, or the size. Every frame is searched, and coded
// pictures are full of single zeros and ones, but have few pairs of zeros.
static size_t find_start_code(weir_bytes bytes) {
  for (size_t at = 0; at + 3 <= bytes.size;) {
    while (at + BLOCK_BYTES < bytes.size && !has_zero_pair(bytes.data + at)) at += BLOCK_BYTES;
    for (size_t end = at + BLOCK_BYTES; at < end && at + 3 <= bytes.size; at++) {
      if (bytes.data[at] == 0 && bytes.data[at + 1] == 0 && bytes.data[at + 2] == 1) return at;
    }
  }
  return bytes.size;
}

static bool is_length_prefixed(weir_bytes bytes, size_t length_bytes) {
  reader in = reader_of(bytes);
  while (in.left > 0) {
    weir_bytes unit = read_bytes(&in, (size_t)read_uint(&in, length_bytes));
    if (unit.size == 0 || unit.data[0] & 0x80) return false;
  }
  return true;
}

bool nal_reader_detect(nal_reader *units, weir_bytes bytes, bool *was_annex_b) {
  size_t zeros = 0;
  while (zeros < bytes.size && bytes.data[zeros] == 0) zeros++;
  bool annex_b = zeros >= 2 && zeros < bytes.size && bytes.data[zeros] == 1;
  *units = nal_reader_annex_b(bytes);
  // A length from 256 to 511 looks like a start code. Lengths add up to the whole, but so does a
  // short start code now and then: before an H.265 slice, in every frame of 262 bytes.
  if (is_length_prefixed(bytes, 4)) {
    if (!annex_b || !*was_annex_b) units->length_bytes = 4;
  } else if (!annex_b && is_length_prefixed(bytes, 2)) {
    units->length_bytes = 2;
  }
  if (!annex_b && units->length_bytes == 0) return false;
  *was_annex_b = units->length_bytes == 0;
  return true;
}

bool nal_next(nal_reader *units, weir_bytes *unit) {
  reader *in = &units->in;
  while (in->left > 0) {
    if (units->length_bytes > 0) {
      *unit = read_bytes(in, (size_t)read_uint(in, units->length_bytes));
    } else {
      read_bytes(in, find_start_code(bytes_of(in->at, in->left)) + 3);
      *unit = read_bytes(in, find_start_code(bytes_of(in->at, in->left)));
    }
    // Zeros at the end are padding, or the start of a longer start code.
    while (unit->size > 0 && unit->data[unit->size - 1] == 0) unit->size--;
    if (unit->size > 0) return true;
  }
  return false;
}
