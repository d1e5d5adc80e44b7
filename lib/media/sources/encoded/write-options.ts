import type { MediaKind } from '../../../codecs/table';
import { checkTimestamp } from '../timeline';
import { checkInteger, optional, toDictionary, toText } from '../../../platform/arguments';
import { expected } from '../../../platform/errors';
import { checkRid } from '../../tracks/rid';

const ROTATIONS: unknown[] = [0, 90, 180, 270];
/** That of VP9 and AV1, the highest of any codec. */
const MAX_QP = 255;

export interface EncodedWriteOptions {
  /** Microseconds from any origin. The default is now. */
  timestamp?: number;
  /** The simulcast layer that the frame belongs to. */
  rid?: string;
  /** Degrees clockwise by which viewers are to turn this picture. The default is 0. */
  rotation?: 0 | 90 | 180 | 270;
  /** The frame's quantizer on its codec's own scale, for `qpSum`. */
  qp?: number;
  /** How long the frame took to encode, for `totalEncodeTime`. */
  encodeTimeMs?: number;
}

export type Write = Omit<EncodedWriteOptions, 'rotation'> & { quarterTurns: number };

export function checkWriteOptions(kind: MediaKind, options?: EncodedWriteOptions): Write {
  const { timestamp, rid, rotation, qp, encodeTimeMs } = toDictionary(options, 'options');
  checkTimestamp(timestamp);
  if (kind === 'audio' && (rid ?? rotation ?? qp ?? encodeTimeMs) !== undefined) {
    throw new TypeError('Only video has a rid, rotation, qp or encodeTimeMs');
  }
  const quarterTurns = ROTATIONS.indexOf(rotation ?? 0);
  if (quarterTurns < 0) throw new TypeError(expected('rotation', '0, 90, 180 or 270', rotation));
  if (encodeTimeMs !== undefined && !(Number.isFinite(encodeTimeMs) && encodeTimeMs >= 0)) {
    throw new TypeError(expected('encodeTimeMs', 'a finite number, 0 or more', encodeTimeMs));
  }
  return {
    timestamp,
    rid: optional(rid, (name) => checkRid(toText(name))),
    quarterTurns,
    qp: optional(qp, (value) => checkInteger(value, 0, MAX_QP, 'qp')),
    encodeTimeMs,
  };
}
