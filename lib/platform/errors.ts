type DomErrorName =
  | 'InvalidAccessError'
  | 'InvalidCharacterError'
  | 'InvalidModificationError'
  | 'InvalidStateError'
  | 'NetworkError'
  | 'NotFoundError'
  | 'NotSupportedError'
  | 'OperationError'
  | 'SyntaxError';

export function domError(name: DomErrorName, message: string): DOMException {
  return new DOMException(message, name);
}

const MAX_QUOTED_CHARACTERS = 80;

/** Shows untrusted text in a message: short, and on one line. */
export function quote(text: string): string {
  const tooLong = text.length > MAX_QUOTED_CHARACTERS;
  return JSON.stringify(tooLong ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…` : text);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** The one format in which a wrong argument is reported. */
export function expected(name: string, expectation: string, value: unknown): string {
  return `Expected ${name} to be ${expectation}, but got ${describe(value)}`;
}
