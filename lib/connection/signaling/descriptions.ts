/** The signalling state machine (RFC 8829 section 3.2), and the descriptions that it holds. */
import { domError } from '../../platform/errors';
import type { SdpDocument } from '../../sdp/document';
import type { Lifecycle } from '../base/lifecycle';
import { RTCSessionDescription, type RTCSdpType } from './rtc-session-description';

export type RTCSignalingState =
  | 'stable'
  | 'have-local-offer'
  | 'have-remote-offer'
  | 'have-local-pranswer'
  | 'have-remote-pranswer'
  | 'closed';

export type Side = 'local' | 'remote';
export type DescriptionType = Exclude<RTCSdpType, 'rollback'>;

/** A description that has been set. */
class AppliedDescription {
  #api: RTCSessionDescription | undefined;

  constructor(
    readonly type: DescriptionType,
    readonly document: SdpDocument,
  ) {}

  /** The same object until a candidate changes the text. */
  get api(): RTCSessionDescription {
    const { text } = this.document;
    if (this.#api?.sdp !== text) {
      this.#api = new RTCSessionDescription({ type: this.type, sdp: text });
    }
    return this.#api;
  }
}

function statesFor(side: Side, type: RTCSdpType): RTCSignalingState[] {
  if (type === 'rollback') return ['have-local-offer', 'have-remote-offer'];
  if (type === 'offer') return ['stable', `have-${side}-offer`];
  return [side === 'local' ? 'have-remote-offer' : 'have-local-offer', `have-${side}-pranswer`];
}

export class Descriptions {
  pending: Partial<Record<Side, AppliedDescription>> = {};
  current: Partial<Record<Side, AppliedDescription>> = {};

  readonly #lifecycle: Lifecycle;
  #state: RTCSignalingState = 'stable';

  constructor(lifecycle: Lifecycle) {
    this.#lifecycle = lifecycle;
  }

  get state(): RTCSignalingState {
    return this.#lifecycle.closed ? 'closed' : this.#state;
  }

  get local(): SdpDocument | undefined {
    return this.latest('local')?.document;
  }

  get remote(): SdpDocument | undefined {
    return this.latest('remote')?.document;
  }

  /** The answer of the last negotiation that was completed. */
  get currentAnswer(): SdpDocument | undefined {
    const { local, remote } = this.current;
    return (local?.type === 'answer' ? local : remote)?.document;
  }

  latest(side: Side): AppliedDescription | undefined {
    return this.pending[side] ?? this.current[side];
  }

  /** The pending description and the current one, in that order. */
  all(side: Side): SdpDocument[] {
    const documents = [this.pending[side]?.document, this.current[side]?.document];
    return documents.filter((document) => document !== undefined);
  }

  allows(side: Side, type: RTCSdpType): boolean {
    return statesFor(side, type).includes(this.state);
  }

  check(side: Side, type: RTCSdpType): void {
    if (this.allows(side, type)) return;
    throw domError('InvalidStateError', `A ${side} ${type} does not fit the state '${this.state}'`);
  }

  set(side: Side, type: DescriptionType, document: SdpDocument): void {
    this.pending[side] = new AppliedDescription(type, document);
    if (type !== 'answer') {
      this.#state = `have-${side}-${type}`;
      return;
    }
    this.current = this.pending;
    this.clearPending();
  }

  clearPending(): void {
    this.pending = {};
    this.#state = 'stable';
  }
}
