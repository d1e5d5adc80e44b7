/** Argument checks. The `to…` functions convert as Web IDL does, so browser code behaves alike. */
import { types } from 'node:util';
import { expected } from './errors';

export const MAX_UINT16 = 0xffff;
export const MAX_UINT32 = 0xffffffff;

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

export function requireArgument(count: number, name: string): void {
  if (count === 0) throw new TypeError(`The argument ${name} is required`);
}

export function required<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw new TypeError(expected(name, 'given', value));
  return value;
}

export function optional<T, R>(value: T | undefined, convert: (value: T) => R): R | undefined {
  return value === undefined ? undefined : convert(value);
}

export function nullable<T, R>(value: T | null | undefined, convert: (value: T) => R): R | null {
  return value === undefined || value === null ? null : convert(value);
}

export function toDictionary<T extends object>(
  value: T | null | undefined,
  name: string,
): Partial<T> {
  if (value === undefined || value === null) return {};
  if (!isObject(value)) throw new TypeError(expected(name, 'an object', value));
  return value;
}

export function toList<T>(value: Iterable<T>, name: string): T[] {
  if (!isObject(value) || typeof value[Symbol.iterator] !== 'function') {
    throw new TypeError(expected(name, 'an array', value));
  }
  return [...value];
}

export function toText(value: unknown): string {
  if (typeof value === 'symbol') throw new TypeError(expected('the value', 'a string', value));
  return String(value);
}

export function toEnum<T extends string>(value: unknown, allowed: readonly T[], name: string): T {
  const text = toText(value);
  const match = allowed.find((candidate) => candidate === text);
  if (match === undefined) {
    throw new TypeError(expected(name, `one of '${allowed.join("', '")}'`, value));
  }
  return match;
}

export function toDouble(value: unknown, name: string): number {
  const number = Number(value);
  if (!Number.isFinite(number)) throw new TypeError(expected(name, 'a finite number', value));
  return number;
}

export function toUint16(value: unknown): number {
  return Number(value) & MAX_UINT16;
}

export function toUint32(value: unknown): number {
  return Number(value) >>> 0;
}

export function toInt32(value: unknown): number {
  return Number(value) | 0;
}

/** An unsigned integer with [EnforceRange]. */
export function toUnsigned(value: unknown, max: number, name: string): number {
  const integer = Math.trunc(toDouble(value, name));
  if (integer < 0 || integer > max) throw new TypeError(expected(name, `0 to ${max}`, value));
  return Math.abs(integer);
}

export function toInstance<T>(
  value: unknown,
  type: { name: string; prototype: T },
  name: string,
): T {
  if (!isObject(value) || !Object.prototype.isPrototypeOf.call(type.prototype, value)) {
    throw new TypeError(expected(name, `an instance of ${type.name}`, value));
  }
  return value as T;
}

/** For settings beyond the standard, which are not coerced. */
export function checkInteger(value: unknown, min: number, max: number, name: string): number {
  const message = () => expected(name, `an integer from ${min} to ${max}`, value);
  if (typeof value !== 'number') throw new TypeError(message());
  if (!Number.isInteger(value) || value < min || value > max) throw new RangeError(message());
  return value;
}

/** A view of the same memory, or undefined if the value holds no bytes. */
export function viewBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (ArrayBuffer.isView(value)) {
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  }
  return types.isAnyArrayBuffer(value) ? new Uint8Array(value) : undefined;
}

export function checkBytes(value: unknown, name: string): Uint8Array {
  const bytes = viewBytes(value);
  if (!bytes) throw new TypeError(expected(name, 'a Buffer, typed array or ArrayBuffer', value));
  return bytes;
}

/** Drops the members that are undefined, since a Web IDL dictionary has no key for them. */
export function present<T extends object>(members: T): T {
  const kept = {} as T;
  for (const name of Object.keys(members) as (keyof T)[]) {
    if (members[name] !== undefined) kept[name] = members[name];
  }
  return kept;
}

export function checkBoolean(value: unknown, name: string): boolean {
  if (typeof value !== 'boolean') throw new TypeError(expected(name, 'a boolean', value));
  return value;
}
