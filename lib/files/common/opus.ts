/** What containers need to know of Opus packets. */

export const OPUS_RATE = 48_000;

/** 20 ms in CELT mode with the silence flag set (RFC 6716 section 4.3). */
export const OPUS_SILENCE = Uint8Array.of(0xf8, 0xff, 0xfe);
export const OPUS_SILENCE_US = 20_000;

/** A shorter gap is left open: to fill it would put the sound further from its time. */
export const OPUS_MIN_GAP_US = 12_000;

/**
 * The identification header (RFC 7845 section 5.1). It says stereo, because RTP may change between
 * one channel and two at any packet, and has no pre-skip, because the stream is joined midway.
 */
export function opusHeader(): Uint8Array {
  const header = Buffer.alloc(19);
  header.write('OpusHead');
  header.set([1, 2], 8);
  header.writeUInt32LE(OPUS_RATE, 12);
  return new Uint8Array(header);
}
