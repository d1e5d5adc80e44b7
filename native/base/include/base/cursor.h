// Every parser reads, and every packet is written, through these. Both are big-endian. Going past
// the end yields zeros or writes nothing and sets `failed`, so one check after a run will do.
#ifndef WEIR_BASE_CURSOR_H
#define WEIR_BASE_CURSOR_H

#include "base/util.h"

typedef struct reader {
  const uint8_t *at;
  size_t left;
  bool failed;
} reader;

static inline reader reader_of(weir_bytes bytes) {
  return (reader){bytes.data, bytes.size, false};
}

static inline weir_bytes read_bytes(reader *in, size_t size) {
  if (size > in->left) {
    in->failed = true;
    in->left = 0;
    size = 0;
  }
  weir_bytes bytes = {in->at, size};
  if (size > 0) in->at += size;
  in->left -= size;
  return bytes;
}

static inline weir_bytes read_rest(reader *in) {
  return read_bytes(in, in->left);
}

static inline uint64_t read_uint(reader *in, size_t size) {
  weir_bytes bytes = read_bytes(in, size);
  if (bytes.size != size) return 0;
  uint64_t value = 0;
  for (size_t i = 0; i < size; i++) value = value << 8 | bytes.data[i];
  return value;
}

static inline uint8_t read_u8(reader *in) {
  return (uint8_t)read_uint(in, 1);
}
static inline uint16_t read_u16(reader *in) {
  return (uint16_t)read_uint(in, 2);
}
static inline uint32_t read_u24(reader *in) {
  return (uint32_t)read_uint(in, 3);
}
static inline uint32_t read_u32(reader *in) {
  return (uint32_t)read_uint(in, 4);
}
static inline uint64_t read_u64(reader *in) {
  return read_uint(in, 8);
}

typedef struct writer {
  uint8_t *data;
  size_t size, capacity;
  bool failed;
} writer;

static inline writer writer_of(uint8_t *data, size_t capacity) {
  return (writer){data, 0, capacity, false};
}

static inline weir_bytes written(const writer *out) {
  return bytes_of(out->data, out->size);
}

static inline size_t writer_room(const writer *out) {
  return out->capacity - out->size;
}

// Takes the next `size` bytes for the caller to fill, or returns NULL.
static inline uint8_t *write_space(writer *out, size_t size) {
  if (size > writer_room(out)) out->failed = true;
  if (out->failed) return NULL;
  out->size += size;
  return out->data + out->size - size;
}

static inline void write_bytes(writer *out, weir_bytes bytes) {
  uint8_t *at = write_space(out, bytes.size);
  if (!out->failed && bytes.size > 0) memcpy(at, bytes.data, bytes.size);
}

static inline void write_zeros(writer *out, size_t size) {
  uint8_t *at = write_space(out, size);
  if (!out->failed) memset(at, 0, size);
}

static inline void write_uint(writer *out, uint64_t value, size_t size) {
  uint8_t *at = write_space(out, size);
  if (out->failed) return;
  for (size_t i = 0; i < size; i++) at[i] = (uint8_t)(value >> 8 * (size - 1 - i));
}

static inline void write_u8(writer *out, uint64_t value) {
  write_uint(out, value, 1);
}
static inline void write_u16(writer *out, uint64_t value) {
  write_uint(out, value, 2);
}
static inline void write_u24(writer *out, uint64_t value) {
  write_uint(out, value, 3);
}
static inline void write_u32(writer *out, uint64_t value) {
  write_uint(out, value, 4);
}
static inline void write_u64(writer *out, uint64_t value) {
  write_uint(out, value, 8);
}

static inline void write_padding_to_4(writer *out) {
  write_zeros(out, padded_to_4(out->size) - out->size);
}

// Fills in a length that was not known when its place was written.
static inline void rewrite_u16(writer *out, size_t offset, size_t value) {
  if (out->failed) return;
  writer place = writer_of(out->data + offset, out->size - offset);
  write_u16(&place, value);
}

#endif
