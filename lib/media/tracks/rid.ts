import { MAX_RID_BYTES } from '../../native/contract';
import { expected } from '../../platform/errors';

/** Checks a name that a user gives to a simulcast layer (RFC 8851). */
export function checkRid(rid: string): string {
  if (rid.length <= MAX_RID_BYTES && /^[a-z0-9]+$/i.test(rid)) return rid;
  throw new TypeError(expected('rid', `1 to ${MAX_RID_BYTES} letters and digits`, rid));
}
