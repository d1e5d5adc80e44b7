/** The first argument of the constructors that only a static method may call. */
export const CONSTRUCTOR_KEY = Symbol('constructor key');

export function checkConstructorKey(key: unknown): void {
  if (key !== CONSTRUCTOR_KEY) throw new TypeError('Illegal constructor');
}
