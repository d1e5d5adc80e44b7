import { domError } from '../../platform/errors';
import { queueTask } from '../../platform/tasks';

/** Whether a connection has been closed: the specification's [[IsClosed]]. */
export class Lifecycle {
  #closed = false;

  get closed(): boolean {
    return this.#closed;
  }

  checkOpen(): void {
    if (this.#closed) throw domError('InvalidStateError', 'The connection is closed');
  }

  /** Resolves in a later task, or never if the connection has been closed by then. */
  nextTask(): Promise<void> {
    return new Promise((resolve) => queueTask(() => this.#closed || resolve()));
  }

  close(): void {
    this.#closed = true;
  }
}
