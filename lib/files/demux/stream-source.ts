import type { Readable } from 'node:stream';
import { ReadableStreamSource, type Input, type InputTrack } from 'mediabunny';
import { MediaFileError } from '../common/media-file-error';
import { reasonOf } from '../common/paths';
import { demux, type ByteSource } from './byte-source';
import { forgetSeekPoints } from './seek-points';
import { patchWavHeader } from './wav-header';

/** How far apart the tracks may be read. Without pacing they keep together. */
const PACED_WINDOW_BYTES = 32 * 1024 * 1024;
const LIVE_WINDOW_BYTES = 8 * 1024 * 1024;

/** Reads a stream no faster than it is played, and keeps only a window of it. */
export class StreamSource implements ByteSource {
  readonly seekable = false;
  readonly input: Input;
  readonly #stream: Readable;
  readonly #chunks: AsyncIterator<unknown>;
  readonly #windowBytes: number;
  /** For each playing track, what had been pulled when its unfinished read began. */
  readonly #reads = new Map<InputTrack, number | undefined>();
  #pulledBytes = 0;
  #resume: (() => void) | undefined;

  constructor(
    readonly name: string,
    stream: Readable,
    pace: boolean,
  ) {
    // The iterator reports the error, but listens only from its first step.
    this.#stream = stream.on('error', () => {});
    this.#chunks = stream[Symbol.asyncIterator]();
    this.#windowBytes = pace ? PACED_WINDOW_BYTES : LIVE_WINDOW_BYTES;
    const bytes = new ReadableStream<Uint8Array>(
      {
        pull: async (controller) => {
          const chunk = await this.#pull();
          if (chunk) controller.enqueue(chunk);
          else controller.close();
        },
      },
      { highWaterMark: 0 },
    );
    const cache = { maxCacheSize: this.#windowBytes, handleUnhandledError() {} };
    this.input = demux(new ReadableStreamSource(bytes, cache));
  }

  async read<T>(track: InputTrack, read: () => Promise<T>): Promise<T> {
    this.#reads.set(track, this.#pulledBytes);
    // By then a read from the window has finished, and only one that needs more is left.
    if (this.#resume) setImmediate(this.#resume);
    try {
      return await read();
    } finally {
      this.#reads.set(track, undefined);
      forgetSeekPoints(track);
    }
  }

  close(): void {
    this.input.dispose();
    this.#stream.destroy();
  }

  /**
   * Stops reading ahead for a track that has paused or ended, whose search for a next packet would
   * push the other track's packets out of the window.
   */
  #mayPull(): boolean {
    const starts = [...this.#reads.values()];
    const earliest = this.#pulledBytes - this.#windowBytes / 2;
    return !starts.includes(undefined) || starts.some((start) => (start ?? -Infinity) > earliest);
  }

  async #pull(): Promise<Uint8Array | undefined> {
    while (!this.#mayPull()) await new Promise<void>((resolve) => (this.#resume = resolve));
    this.#resume = undefined;

    const next = await this.#chunks.next().catch((cause: unknown) => {
      throw new MediaFileError('unreadable', `${this.name} failed: ${reasonOf(cause)}`, { cause });
    });
    if (next.done && this.#pulledBytes > 0) return undefined;
    if (next.done) throw new MediaFileError('truncated', `${this.name} is empty`);
    if (!(next.value instanceof Uint8Array)) {
      throw new MediaFileError('unreadable', `${this.name} gives text or objects, not bytes`);
    }
    const chunk = this.#pulledBytes === 0 ? patchWavHeader(Buffer.from(next.value)) : next.value;
    this.#pulledBytes += chunk.length;
    return new Uint8Array(chunk);
  }
}
