import { WhipError } from './error';
import {
  addCandidates,
  parseFragment,
  taggedSection,
  withCredentials,
  writeFragment,
} from './fragment';
import { FRAGMENT_TYPE } from './message';
import type { Reply, Requests } from './requests';
import type { Session } from './session';
import { gatheredSdp } from './waiting';

const PATCH_TIMEOUT_MS = 5000;
/** The statuses with which servers say that they do not support trickle ICE or restarts. */
const UNSUPPORTED = [405, 415, 422, 501];

export function isUnsupported(error: unknown): boolean {
  return error instanceof WhipError && UNSUPPORTED.includes(error.status);
}

/** A client's PATCH requests. They go one at a time, so that none overtakes another. */
export class IceUpdates {
  readonly #session: Session;
  readonly #requests: Requests;
  readonly #url: URL;
  readonly #sent = new Set<string>();
  #entityTag: string;
  #queue: Promise<unknown> = Promise.resolve();
  #trickling = true;

  constructor(session: Session, requests: Requests, url: URL, entityTag = '*') {
    this.#session = session;
    this.#requests = requests;
    this.#url = url;
    this.#entityTag = entityTag;
  }

  /** Sends the candidates that the server lacks. If that fails, it learns them from our checks. */
  trickle(): void {
    this.#enqueue(async () => {
      if (!this.#trickling) return;
      const sdp = this.#session.connection.localDescription?.sdp ?? '';
      const { candidates, endOfCandidates } = taggedSection(sdp);
      if (!endOfCandidates && candidates.every((candidate) => this.#sent.has(candidate))) return;
      await this.#patch(this.#entityTag, writeFragment(sdp, this.#sent));
      for (const candidate of candidates) this.#sent.add(candidate);
      this.#trickling = !endOfCandidates;
    }).catch((error: unknown) => {
      if (isUnsupported(error)) this.#trickling = false;
    });
  }

  /** If it fails, the connection carries on with the ICE session that it had. */
  restart(): Promise<void> {
    const { connection } = this.#session;
    return this.#enqueue(async () => {
      this.#trickling = false;
      await connection.setLocalDescription(await connection.createOffer({ iceRestart: true }));
      try {
        const reply = await this.#patch('*', writeFragment(await gatheredSdp(this.#session)));
        const fragment = parseFragment(reply.body);
        if (!fragment.ice) throw new WhipError(501, 'The server does not restart ICE');
        const sdp = withCredentials(connection.remoteDescription?.sdp ?? '', fragment.ice);
        await connection.setRemoteDescription({ type: 'answer', sdp });
        await addCandidates(connection, fragment);
        this.#entityTag = reply.headers.etag ?? '*';
      } finally {
        if (connection.signalingState === 'have-local-offer') {
          await connection.setLocalDescription({ type: 'rollback' });
        }
      }
    });
  }

  #enqueue(work: () => Promise<void>): Promise<void> {
    const result = this.#queue.then(() => this.#session.whileOpen(work));
    this.#queue = result.catch(() => {});
    return result;
  }

  async #patch(condition: string, body: string): Promise<Reply> {
    const cancel = new AbortController();
    const abort = () => cancel.abort(new Error(`${this.#url.origin} did not answer in time`));
    const timer = setTimeout(abort, PATCH_TIMEOUT_MS);
    this.#session.signal.addEventListener('abort', abort);
    try {
      const headers = { 'content-type': FRAGMENT_TYPE, 'if-match': condition };
      const { signal } = cancel;
      return await this.#requests.send(this.#url, { method: 'PATCH', headers, body, signal });
    } finally {
      clearTimeout(timer);
      this.#session.signal.removeEventListener('abort', abort);
    }
  }
}
