/**
 * Calls `closed` after each `close()` of the target, and returns the target. The standard fires no
 * event for `close()`, so this is how a connection's owner learns that the user has closed it.
 */
export function afterClose<T extends { close(): void }>(target: T, closed: () => void): T {
  const close = target.close.bind(target);
  const value = () => {
    close();
    closed();
  };
  return Object.defineProperty(target, 'close', { value, writable: true, configurable: true });
}
