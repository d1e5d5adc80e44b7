import { fire } from '../../platform/events';
import { queueTask } from '../../platform/tasks';
import type { Descriptions } from './descriptions';
import type { OperationsChain } from './operations-chain';

export interface NegotiationNeededDeps {
  readonly target: EventTarget;
  readonly operations: OperationsChain;
  readonly descriptions: Descriptions;
  /** The specification's "check if negotiation is needed". */
  isNeeded(): boolean;
}

/** The specification's negotiation-needed flag, which decides when `negotiationneeded` fires. */
export class NegotiationNeeded {
  readonly #deps: NegotiationNeededDeps;
  #flag = false;
  #updateOnEmptyChain = false;

  constructor(deps: NegotiationNeededDeps) {
    this.#deps = deps;
  }

  update(): void {
    if (!this.#deferWhileBusy()) queueTask(() => this.#check());
  }

  /** The signalling state has returned to stable. */
  reset(): void {
    this.#flag = false;
    this.update();
  }

  chainEmptied(): void {
    if (!this.#updateOnEmptyChain) return;
    this.#updateOnEmptyChain = false;
    this.update();
  }

  /** Returns whether the update has to wait for the operations chain. */
  #deferWhileBusy(): boolean {
    const { busy } = this.#deps.operations;
    this.#updateOnEmptyChain ||= busy;
    return busy;
  }

  #check(): void {
    if (this.#deferWhileBusy() || this.#deps.descriptions.state !== 'stable') return;
    const wasSet = this.#flag;
    this.#flag = this.#deps.isNeeded();
    if (this.#flag && !wasSet) fire(this.#deps.target, 'negotiationneeded');
  }
}
