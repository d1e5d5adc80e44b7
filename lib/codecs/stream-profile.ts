/** The profile that a stream's own headers state, against those that a viewer takes. */
import type { StreamFacts } from '../native/source';
import type { Format } from '../sdp/model';
import { formatParameter } from './parameters';
import { codecOf } from './table';

/** Undefined until the stream has stated its profile, and for a codec that SDP knows none of. */
export function statedFormat(codec: Format, facts: StreamFacts): Format | undefined {
  const rules = codecOf(codec)?.profiles;
  return rules && facts.width > 0 ? { ...codec, parameters: rules.stated(facts) } : undefined;
}

export function namesProfile(format: Format): boolean {
  const rules = codecOf(format)?.profiles;
  return rules !== undefined && formatParameter(format, rules.parameter) !== undefined;
}
