#include "sctp/crc32c.h"

#include <string.h>

#if defined(__x86_64__)
#include <nmmintrin.h>
#define CRC_TARGET "sse4.2"
#define HAS_CRC_INSTRUCTION __builtin_cpu_supports("sse4.2")
#define CRC_OF_WORD _mm_crc32_u64
#define CRC_OF_BYTE _mm_crc32_u8
#elif defined(__aarch64__) && defined(__linux__) && !defined(__clang__) && !defined(__AARCH64EB__)
#include <arm_acle.h>
#include <sys/auxv.h>
#define CRC_TARGET "+crc"
#define HAS_CRC_INSTRUCTION (getauxval(AT_HWCAP) & HWCAP_CRC32)
#define CRC_OF_WORD __crc32cd
#define CRC_OF_BYTE __crc32cb
#endif

#ifdef CRC_TARGET
__attribute__((target(CRC_TARGET))) static uint32_t by_instruction(weir_bytes bytes) {
  uint32_t crc = UINT32_MAX;
  size_t at = 0;
  for (uint64_t word = 0; at + sizeof word <= bytes.size; at += sizeof word) {
    memcpy(&word, bytes.data + at, sizeof word);
    crc = (uint32_t)CRC_OF_WORD(crc, word);
  }
  for (; at < bytes.size; at++) crc = CRC_OF_BYTE(crc, bytes.data[at]);
  return ~crc;
}
#endif

uint32_t crc32c_by_table(weir_bytes bytes) {
  // What each four bits leave, divided by the reflected polynomial 0x82f63b78.
  static const uint32_t remainders[16] = {0x00000000, 0x105ec76f, 0x20bd8ede, 0x30e349b1,
                                          0x417b1dbc, 0x5125dad3, 0x61c69362, 0x7198540d,
                                          0x82f63b78, 0x92a8fc17, 0xa24bb5a6, 0xb21572c9,
                                          0xc38d26c4, 0xd3d3e1ab, 0xe330a81a, 0xf36e6f75};
  uint32_t crc = UINT32_MAX;
  for (size_t i = 0; i < bytes.size; i++) {
    crc ^= bytes.data[i];
    crc = crc >> 4 ^ remainders[crc & 15];
    crc = crc >> 4 ^ remainders[crc & 15];
  }
  return ~crc;
}

uint32_t crc32c_of(weir_bytes bytes) {
#ifdef CRC_TARGET
  if (HAS_CRC_INSTRUCTION) return by_instruction(bytes);
#endif
  return crc32c_by_table(bytes);
}
