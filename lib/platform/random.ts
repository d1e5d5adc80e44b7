import { nodeCrypto } from './builtins';

/** Each call to Node's generator costs tens of microseconds, however little it returns. */
const POOL_BYTES = 1024;
let pool = Buffer.alloc(0);

/** Up to 1,024 cryptographically random bytes. */
export function randomBytes(count: number): Buffer {
  if (pool.length < count) pool = nodeCrypto().randomFillSync(Buffer.alloc(POOL_BYTES));
  const taken = pool.subarray(0, count);
  pool = pool.subarray(count);
  return taken;
}
