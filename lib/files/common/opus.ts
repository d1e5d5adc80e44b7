/** What containers need to know of Opus packets. */

export const OPUS_RATE = 48_000;

/** 20 ms in CELT mode with the silence flag set (RFC 6716 section 4.3). */
export const OPUS_SILENCE = Uint8Array.of(0xf8, 0xff, 0xfe);
export const OPUS_SILENCE_US = 20_000;

/** A shorter gap is left open: to fill it would put the sound further from its time. */
export const OPUS_MIN_GAP_US = 12_000;

const SILK_FRAME_US = [10_000, 20_000, 40_000, 60_000];
const SHORTEST_CELT_FRAME_US = 2500;
const FIRST_HYBRID_CONFIGURATION = 12;
const FIRST_CELT_CONFIGURATION = 16;
const MAX_PACKET_US = 120_000;

/** From the table of contents (RFC 6716 section 3.1). 0 for what is no packet. */
export function opusDurationUs([toc, countByte = 0]: Uint8Array): number {
  if (toc === undefined) return 0;
  const configuration = toc >> 3;
  const size = configuration & 3;
  const frameUs =
    configuration >= FIRST_CELT_CONFIGURATION
      ? SHORTEST_CELT_FRAME_US << size
      : SILK_FRAME_US[configuration < FIRST_HYBRID_CONFIGURATION ? size : size & 1];
  const frames = [1, 2, 2, countByte & 0x3f][toc & 3];
  const durationUs = (frameUs ?? 0) * (frames ?? 0);
  return durationUs <= MAX_PACKET_US ? durationUs : 0;
}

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
