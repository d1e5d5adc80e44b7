import type { Lifecycle } from '../base/lifecycle';

interface Link {
  run(): void;
  next?: Link;
}

/** The specification's operations chain: one asynchronous operation at a time, in order. */
export class OperationsChain {
  readonly #lifecycle: Lifecycle;
  readonly #onEmpty: () => void;
  #last: Link | undefined;

  /** @param onEmpty Called each time that the last operation has settled. */
  constructor(lifecycle: Lifecycle, onEmpty: () => void) {
    this.#lifecycle = lifecycle;
    this.#onEmpty = onEmpty;
  }

  get busy(): boolean {
    return this.#last !== undefined;
  }

  /** As in a browser, an operation still pending when the connection closes never settles. */
  chain<T>(operation: () => Promise<T>): Promise<T> {
    this.#lifecycle.checkOpen();
    return new Promise<T>((resolve, reject) => {
      const link: Link = {
        run: () => {
          const finish = (settle: () => void) => {
            if (this.#lifecycle.closed) return;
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
    if (this.#lifecycle.closed) return;
    if (next) return next.run();
    this.#last = undefined;
    this.#onEmpty();
  }
}
