import { addon } from '../../native/addon';
import type { NativeConnection } from '../../native/binding';
import { MAX_UINT32 } from '../../platform/arguments';
import { nodeCrypto } from '../../platform/builtins';
import { randomBytes } from '../../platform/random';

/** RFC 7022 section 4.2. */
const CNAME_BYTES = 12;

/** What the RTP streams of one connection share: a CNAME, a space of SSRCs and a time origin. */
export class RtpSession {
  readonly cname = randomBytes(CNAME_BYTES).toString('base64');
  /** The time on the addon's clock from which the timestamps of received frames count. */
  readonly timeOrigin = addon.now();
  #lastSsrc = nodeCrypto().randomInt(MAX_UINT32);

  constructor(readonly native: NativeConnection) {}

  /** Counts up from a random start, so that no two senders collide. It skips 0. */
  allocateSsrc(): number {
    return (this.#lastSsrc = (this.#lastSsrc % MAX_UINT32) + 1);
  }
}
