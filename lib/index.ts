/** The package's root. `nonstandard` is built on the API, and so cannot be a part of api.ts. */
export * from './api';
export * as nonstandard from './nonstandard';
