import { toEnum } from '../../platform/arguments';

const BITRATE_POLICIES = ['min', 'median', 'max'] as const;

/** Whose bandwidth estimate a source follows when it has several viewers. */
export type BitratePolicy = (typeof BITRATE_POLICIES)[number];

export function toBitratePolicy(value: unknown): BitratePolicy {
  return toEnum(value, BITRATE_POLICIES, 'bitratePolicy');
}
