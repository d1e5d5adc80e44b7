import type { WarningEvent } from '../../api';
import { fireWith } from '../../internal';

export type Warn = (code: string, message: string) => void;

/** Fires `warning` on the target, once for each code. */
export function warnOnce(target: EventTarget): Warn {
  const fired = new Set<string>();
  return (code, message) => {
    if (fired.has(code)) return;
    fired.add(code);
    fireWith<WarningEvent>(target, 'warning', { code, message });
  };
}
