/**
 * Calls `closed` after each `close()` of the target, and returns the target. It is for those who
 * own a connection that users may close too, since the standard fires no event for that.
 */
export function afterClose<T extends { close(): void }>(target: T, closed: () => void): T {
  const close = target.close.bind(target);
  const value = () => {
    close();
    closed();
  };
  return Object.defineProperty(target, 'close', { value, writable: true, configurable: true });
}
