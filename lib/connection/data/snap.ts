/**
 * SNAP (draft-hancke-tsvwg-snap): the two SCTP INIT chunks cross in SDP, as `a=sctp-init`, so the
 * association needs no handshake.
 */
import { addon } from '../../native/addon';
import type { SctpSettings } from '../../native/settings';
import type { Section } from '../../sdp/model';

type Inits = Pick<SctpSettings, 'localInit' | 'remoteInit'>;

const decode = (base64: string): Buffer => Buffer.from(base64, 'base64');

export class Snap {
  /** Ours, for the association that is running or else the next one. */
  #init: string | undefined;
  #running: 'with' | 'without' | undefined;

  /** What to say in an offer. A running association repeats what it was set up with. */
  forOffer(): string | undefined {
    if (this.#running === 'without') return undefined;
    return (this.#init ??= addon.createSctpInit().toString('base64'));
  }

  forAnswer(offered: Section): string | undefined {
    return this.#initOfPeer(offered, this.#init) && this.forOffer();
  }

  start(local: Section, remote: Section): Inits {
    const ours = (this.#init = local.sctp?.init);
    const theirs = ours && this.#initOfPeer(remote, ours);
    this.#running = theirs ? 'with' : 'without';
    return {
      localInit: ours ? decode(ours) : undefined,
      remoteInit: theirs ? decode(theirs) : undefined,
    };
  }

  stop(): void {
    this.#init = this.#running = undefined;
  }

  /** Some stacks copy what they do not understand from an offer into their answer. */
  #initOfPeer({ sctp }: Section, ours: string | undefined): string | undefined {
    const init = sctp?.init;
    return init && init !== ours && addon.isSctpInit(decode(init)) ? init : undefined;
  }
}
