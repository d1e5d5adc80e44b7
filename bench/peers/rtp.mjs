// What a user must write for a library that deals in RTP packets, done as cheaply as it can be.

export const CLOCK_RATE = 90_000;
export const MAX_PAYLOAD_BYTES = 1200;

const START_CODE = Buffer.from([0, 0, 1]);
const FU_A = { type: 28, headerBytes: 2, first: 0x80, last: 0x40 };

/** @param {number} timestampUs */
export const rtpTimestamp = (timestampUs) => Math.round((timestampUs * CLOCK_RATE) / 1e6) >>> 0;

/** @param {Buffer} frame */
function* nalUnits(frame) {
  for (let code = frame.indexOf(START_CODE); code >= 0;) {
    const start = code + START_CODE.length;
    code = frame.indexOf(START_CODE, start);
    const end = code < 0 ? frame.length : code - Number(frame[code - 1] === 0);
    yield frame.subarray(start, end);
  }
}

/**
 * The payloads of an H.264 frame, as in RFC 6184.
 * @param {Buffer} frame
 */
export function* packetize(frame) {
  const step = MAX_PAYLOAD_BYTES - FU_A.headerBytes;
  for (const unit of nalUnits(frame)) {
    if (unit.length <= MAX_PAYLOAD_BYTES) {
      yield unit;
      continue;
    }
    const header = unit.readUInt8();
    for (let at = 1; at < unit.length; at += step) {
      const edges = (at === 1 ? FU_A.first : 0) | (at + step >= unit.length ? FU_A.last : 0);
      const prefix = Buffer.from([(header & 0xe0) | FU_A.type, edges | (header & 0x1f)]);
      yield Buffer.concat([prefix, unit.subarray(at, at + step)]);
    }
  }
}

/**
 * Joins each frame's payloads with one copy. It neither reorders them nor restores Annex B, as a
 * real receiver would have to.
 * @param {(frame: Buffer) => void} onFrame
 * @returns {(payload: Buffer, marker: boolean) => void}
 */
export function joinPayloads(onFrame) {
  /** @type {Buffer[]} */
  let payloads = [];
  return (payload, marker) => {
    payloads.push(payload);
    if (!marker) return;
    onFrame(Buffer.concat(payloads));
    payloads = [];
  };
}
