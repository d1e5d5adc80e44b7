import { addon } from '../../native/addon';
import type { NativeCertificate } from '../../native/binding';
import { isObject, optional, required, toText, toUnsigned } from '../../platform/arguments';
import { domError, quote } from '../../platform/errors';
import { checkConstructor, defineInterface, internal } from '../../platform/interface';
import { withColons } from '../../sdp/model';

export interface RTCDtlsFingerprint {
  algorithm: string;
  value: string;
}

/** A Web Crypto key generation algorithm: ECDSA on P-256, or RSASSA-PKCS1-v1_5 with SHA-256. */
export interface RTCCertificateAlgorithm {
  name: string;
  namedCurve?: string;
  modulusLength?: number;
  publicExponent?: Uint8Array;
  hash?: string | { name: string };
  /** Its lifetime in milliseconds. */
  expires?: number;
}

const DAY_MS = 24 * 60 * 60 * 1000;
const DEFAULT_LIFETIME_MS = 30 * DAY_MS;
const MAX_LIFETIME_MS = 365 * DAY_MS;
const MIN_RSA_BITS = 1024;
const MAX_RSA_BITS = 8192;
const RSA_EXPONENT = 65537;

export class RTCCertificate {
  readonly #native: NativeCertificate;
  readonly #expires: number;

  /** @internal */
  constructor(key: typeof internal, native: NativeCertificate, expires: number) {
    checkConstructor(key);
    this.#native = native;
    this.#expires = expires;
  }

  /** @internal */
  get [internal](): NativeCertificate {
    return this.#native;
  }

  /** Milliseconds since 1970. */
  get expires(): number {
    return this.#expires;
  }

  getFingerprints(): RTCDtlsFingerprint[] {
    return [{ algorithm: 'sha-256', value: withColons(this.#native.fingerprint.toString('hex')) }];
  }
}

defineInterface(RTCCertificate);

function unsupported(what: string): DOMException {
  return domError('NotSupportedError', `A certificate cannot be made with ${what}`);
}

function nameOf(algorithm: string | { name: string }): string {
  return toText(isObject(algorithm) ? required(algorithm.name, 'name') : algorithm).toUpperCase();
}

function createRsa(algorithm: Partial<RTCCertificateAlgorithm>, lifetimeMs: number) {
  const bits = toUnsigned(algorithm.modulusLength, Number.MAX_SAFE_INTEGER, 'modulusLength');
  const exponent = required(algorithm.publicExponent, 'publicExponent');
  const hash = nameOf(required(algorithm.hash, 'hash'));
  if (hash !== 'SHA-256') throw unsupported(`the hash ${quote(hash)}`);
  if ([...exponent].reduce((value, byte) => value * 256 + byte, 0) !== RSA_EXPONENT) {
    throw unsupported(`an exponent other than ${RSA_EXPONENT}`);
  }
  if (bits < MIN_RSA_BITS || bits > MAX_RSA_BITS) {
    throw unsupported(`${bits} bits, only with ${MIN_RSA_BITS} to ${MAX_RSA_BITS}`);
  }
  return addon.createRsaCertificate(lifetimeMs, bits);
}

function createEcdsa({ namedCurve }: Partial<RTCCertificateAlgorithm>, lifetimeMs: number) {
  const curve = toText(required(namedCurve, 'namedCurve'));
  if (curve !== 'P-256') throw unsupported(`the curve ${quote(curve)}`);
  return addon.createCertificate(lifetimeMs);
}

export async function generateCertificate(
  keygen: string | RTCCertificateAlgorithm,
): Promise<RTCCertificate> {
  const algorithm: Partial<RTCCertificateAlgorithm> = isObject(keygen) ? keygen : {};
  const asked = optional(algorithm.expires, (ms) =>
    toUnsigned(ms, Number.MAX_SAFE_INTEGER, 'expires'),
  );
  const lifetimeMs = Math.min(asked ?? DEFAULT_LIFETIME_MS, MAX_LIFETIME_MS);
  const expires = Date.now() + lifetimeMs;
  const name = nameOf(keygen);
  if (name !== 'ECDSA' && name !== 'RSASSA-PKCS1-V1_5') {
    throw unsupported(`the algorithm ${quote(name)}`);
  }
  const create = name === 'ECDSA' ? createEcdsa : createRsa;
  return new RTCCertificate(internal, await create(algorithm, lifetimeMs), expires);
}
