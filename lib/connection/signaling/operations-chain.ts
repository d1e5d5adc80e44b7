import type { Connection } from '../connection';

interface Link {
  run(): void;
  next?: Link;
}

/** The specification's operations chain: one asynchronous operation at a time, in order. */
export class OperationsChain {
  readonly #connection: Connection;
  #last: Link | undefined;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  get busy(): boolean {
    return this.#last !== undefined;
  }

  /** As in a browser, an operation that the closing of the connection overtakes never settles. */
  chain<T>(operation: () => Promise<T>): Promise<T> {
    this.#connection.checkOpen();
    return new Promise<T>((resolve, reject) => {
      const link: Link = {
        run: () => {
          const finish = (settle: () => void) => {
            if (this.#connection.closed) return;
            settle();
            // The caller's reaction runs first, and may chain the operation that comes next.
            // queueMicrotask would do too, but makes an AsyncResource each time.
            void Promise.resolve().then(() => this.#advance(link));
          };
          operation().then(
            (value) => finish(() => resolve(value)),
            (error: Error) => finish(() => reject(error)),
          );
        },
      };
      const previous = this.#last;
      this.#last = link;
      if (previous) previous.next = link;
      else link.run();
    });
  }

  close(): void {
    this.#last = undefined;
  }

  #advance({ next }: Link): void {
    if (this.#connection.closed) return;
    if (next) return next.run();
    this.#last = undefined;
    this.#connection.negotiationNeeded.operationsDone();
  }
}
