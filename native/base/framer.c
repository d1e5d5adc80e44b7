#include "base/framer.h"

static bool fill_to(framer *f, reader *in, size_t size) {
  if (f->filled >= size) return true;
  weir_bytes part = read_bytes(in, MIN_OF(size - f->filled, in->left));
  if (part.size > 0) memcpy(f->buffer + f->filled, part.data, part.size);
  f->filled += part.size;
  return f->filled == size;
}

uint8_t *framer_next(framer *f, reader *in, size_t *size) {
  // A length prefix goes in the second half of the header, which leaves the packet aligned.
  if (!f->measure && f->filled == 0) f->filled = 2;
  if (f->broken || !fill_to(f, in, FRAMER_HEADER_BYTES)) return NULL;

  size_t start = f->measure ? 0 : FRAMER_HEADER_BYTES;
  size_t total =
      f->measure ? f->measure(f->buffer) : start + ((size_t)f->buffer[2] << 8 | f->buffer[3]);
  if (total > sizeof f->buffer) f->broken = true;
  if (f->broken || !fill_to(f, in, total)) return NULL;

  f->filled = 0;
  *size = total - start;
  return f->buffer + start;
}
