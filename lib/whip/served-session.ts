import { randomUUID } from 'node:crypto';
import type { MediaStreamTrack } from '../api';
import { queueTask, sameCredentials, whenFinished } from '../internal';
import { WhipError } from './error';
import {
  addCandidates,
  parseFragment,
  taggedSection,
  withCredentials,
  writeFragment,
} from './fragment';
import { withMuxOnly } from './message';
import { Session } from './session';
import { gatheredSdp } from './waiting';

/** A client sends at most one PATCH for each of its candidates. */
const MAX_WAITING_PATCHES = 64;

const newEntityTag = () => `"${randomUUID()}"`;

/** Reports what `read` throws as the client's mistake. */
export async function asClientError<T>(read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw new WhipError(400, (error as Error).message);
  }
}

/** The server's end of a session. */
export class ServedSession extends Session {
  /** Names the ICE session, so that a late candidate is not taken for one of the next. */
  entityTag = newEntityTag();
  #patches: Promise<unknown> = Promise.resolve();
  #waitingPatches = 0;

  takeOffer(sdp: string): Promise<void> {
    this.watch();
    return this.whileOpen(() =>
      asClientError(() => this.connection.setRemoteDescription({ type: 'offer', sdp })),
    );
  }

  /** The session then lasts for as long as one of the tracks does. */
  send(tracks: MediaStreamTrack[]): void {
    let live = tracks.length;
    const trackFinished = () => {
      // In a later task, so that the connection does not close in the middle of `stop()`.
      if (--live === 0) queueTask(() => this.end('closed'));
    };
    // Even if the offer says sendrecv, media goes one way.
    for (const transceiver of this.connection.getTransceivers()) transceiver.direction = 'inactive';
    for (const track of this.stream.getTracks()) this.stream.removeTrack(track);
    for (const track of tracks) {
      this.connection.addTrack(track, this.stream);
      this.stream.addTrack(track);
      this.signal.addEventListener('abort', whenFinished(track, trackFinished));
    }
    if (live === 0) this.end('closed');
  }

  answer(): Promise<string> {
    return this.whileOpen(async () => {
      await this.connection.setLocalDescription();
      return withMuxOnly(await gatheredSdp(this));
    });
  }

  /** Resolves with our own fragment if the client's was a restart. */
  async patch(condition: string, body: string): Promise<string | undefined> {
    if (this.#waitingPatches >= MAX_WAITING_PATCHES) {
      throw new WhipError(429, `At most ${MAX_WAITING_PATCHES} PATCH requests may wait`);
    }
    this.#waitingPatches++;
    const result = this.#patches.then(() => this.whileOpen(() => this.#apply(condition, body)));
    this.#patches = result.catch(() => {}).finally(() => this.#waitingPatches--);
    return result;
  }

  async #apply(condition: string, body: string): Promise<string | undefined> {
    // The RFC's own example puts the asterisk in quotes.
    const accepted = ['*', '"*"', this.entityTag];
    if (!condition.split(',').some((tag) => accepted.includes(tag.trim()))) {
      throw new WhipError(412, 'If-Match does not name the current ICE session');
    }
    const fragment = await asClientError(() => parseFragment(body));
    const offer = this.connection.remoteDescription?.sdp ?? '';
    if (!fragment.ice || sameCredentials(fragment.ice, taggedSection(offer).ice)) {
      await addCandidates(this.connection, fragment);
      return undefined;
    }
    await this.takeOffer(withCredentials(offer, fragment.ice));
    await addCandidates(this.connection, fragment);
    this.entityTag = newEntityTag();
    return writeFragment(await this.answer());
  }
}
