/** The priorities of data channels and of video, from the W3C's WebRTC Priority Control API. */
import { optional, toEnum } from './arguments';

const PRIORITIES = ['very-low', 'low', 'medium', 'high'] as const;

export type RTCPriorityType = (typeof PRIORITIES)[number];

export const DEFAULT_PRIORITY: RTCPriorityType = 'low';

export function toPriority(value: RTCPriorityType | undefined): RTCPriorityType | undefined {
  return optional(value, (given) => toEnum(given, PRIORITIES, 'priority'));
}
