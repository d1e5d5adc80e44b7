import { fireWith } from '../../platform/events';
import { queueTask } from '../../platform/tasks';
import type { WarningEvent } from '../../platform/warning-event';
import type { Lifecycle } from './lifecycle';

const MAX_REMEMBERED_WARNINGS = 256;

/** Fires a connection's `warning` events. */
export class Warnings {
  readonly #target: EventTarget;
  readonly #lifecycle: Lifecycle;
  readonly #seen = new Set<string>();

  constructor(target: EventTarget, lifecycle: Lifecycle) {
    this.#target = target;
    this.#lifecycle = lifecycle;
  }

  /** A closed connection warns only of the messages that closing it discarded. */
  fire(code: string, message: string): void {
    if (this.#lifecycle.closed && code !== 'data-discarded') return;
    fireWith<WarningEvent>(this.#target, 'warning', { code, message });
  }

  /** Fires in a later task, unless the message would repeat an earlier one. */
  queueOnce(code: string, message: string): void {
    if (this.#seen.has(message)) return;
    if (this.#seen.size >= MAX_REMEMBERED_WARNINGS) this.#seen.clear();
    this.#seen.add(message);
    queueTask(() => this.fire(code, message));
  }
}
