import type { MediaStreamTrack } from '../../tracks/media-stream-track';
import { Track } from '../../tracks/track';
import { subscribeWeakly, unsubscribe, type NativeListener } from '../../../native/addon';
import type { PcmSourceSettings } from '../../../native/audio';
import { checkInteger, toDictionary, toEnum } from '../../../platform/arguments';
import { domError } from '../../../platform/errors';
import { TypedEventTarget, type EventHandler } from '../../../platform/event-target';
import { defineEventTarget, fireWith } from '../../../platform/events';
import { KeepAlive } from '../../../platform/keep-alive';
import { queueTask, rejecting } from '../../../platform/tasks';
import type { WarningEvent } from '../../../platform/warning-event';
import { checkChunk } from './chunk';
import type { OpusOptions, PcmOptions } from '../../formats/pcm';
import { PcmTrackSource } from './pcm-track-source';
import { bytesPerSample, checkOpus, checkPcmFormat, samplesIn } from '../../formats/pcm-checks';
import { PendingWrites } from './pending-writes';

export const DEFAULT_BUFFER_MS = 30_000;
/** A long write tops the buffer up once this share of it is free. */
const REFILL_SHARE = 1 / 4;

export interface AudioSourceOptions extends PcmOptions {
  /** The most audio that is held: 20 to 600,000. The default is 30,000. */
  bufferMs?: number;
  /** Whether a write to a full buffer waits, which is the default, or pushes out the oldest audio. */
  overflow?: 'wait' | 'drop-oldest';
  opus?: OpusOptions;
}

export interface ClearedAudio {
  /** What has been sent since the last `clear()`, or since the source last ran out of audio. */
  playedMs: number;
  /** What had been written and will now never be sent. */
  discardedMs: number;
}

export interface AudioSourceEventMap {
  warning: WarningEvent;
}

function checkOptions(options: AudioSourceOptions): PcmSourceSettings {
  const { bufferMs = DEFAULT_BUFFER_MS, overflow = 'wait', opus } = options;
  const format = checkPcmFormat(options);
  return {
    ...format,
    bufferSamples: samplesIn(checkInteger(bufferMs, 20, 600_000, 'bufferMs'), format),
    overflow: toEnum(overflow, ['wait', 'drop-oldest'], 'overflow'),
    opus: checkOpus(format.channels, opus),
  };
}

/** Turns PCM, written at any pace, into a track that plays it in real time. */
export class AudioSource extends TypedEventTarget<AudioSourceEventMap> {
  declare onwarning: EventHandler<this, WarningEvent>;

  readonly #settings: PcmSourceSettings;
  readonly #source: PcmTrackSource;
  readonly #track: Track;
  readonly #waiting = new PendingWrites();
  readonly #awaitingDrain: (() => void)[] = [];
  readonly #keepAlive = new KeepAlive(this);
  readonly #listener: NativeListener = { handleEvent: () => this.#advance() };
  /** The native count of samples played when the present run of audio began. */
  #runStart = 0;
  #warnedOfOverrun = false;

  constructor(options?: AudioSourceOptions) {
    super();
    this.#settings = checkOptions(toDictionary(options, 'options'));
    this.#source = new PcmTrackSource('audio source', this, this.#settings);
    this.#track = new Track(this.#source);
    subscribeWeakly(this.#source.input.id, this.#listener);
  }

  get track(): MediaStreamTrack {
    return this.#track.api;
  }

  /** What has been written and not yet sent, with the writes that wait. */
  get bufferedMs(): number {
    return this.#toMs(this.#source.input.status().queued + this.#waitingSamples());
  }

  /**
   * Takes interleaved samples, or their little-endian bytes cut anywhere. The chunk is the caller's
   * again when the promise settles.
   */
  write(chunk: ArrayBufferView | ArrayBuffer): Promise<void> {
    return rejecting(() => this.#write(checkChunk(chunk, this.#settings.format)));
  }

  /** Stops the audio now, and resolves the promises that wait. */
  clear(): ClearedAudio {
    const { queued, played } = this.#source.input.clear();
    const discarded = queued + this.#waitingSamples();
    const playedMs =
      queued > 0 || this.#waiting.bytes > 0 ? this.#toMs(played - this.#runStart) : 0;
    this.#waiting.drop();
    this.#finishDraining();
    return { playedMs, discardedMs: this.#toMs(discarded) };
  }

  /** Resolves once all that was written has been sent, or cleared. */
  drained(): Promise<void> {
    return new Promise((resolve) => {
      this.#awaitingDrain.push(resolve);
      this.#advance();
    });
  }

  /** Clears it, and ends the track and its clones. */
  close(): void {
    this.clear();
    unsubscribe(this.#source.input.id);
    this.#source.end();
  }

  #write(bytes: Uint8Array): Promise<void> {
    if (this.#source.ended) throw domError('InvalidStateError', 'The source is closed');
    if (bytes.length === 0) return Promise.resolve();
    if (this.#waiting.bytes > 0) return this.#queueBehind(bytes);

    const { queued, played } = this.#source.input.status();
    if (queued === 0) this.#runStart = played;
    const taken = this.#source.input.write(bytes);
    if (queued + this.#toSamples(taken) > this.#settings.bufferSamples) this.#warnOfOverrun();
    if (taken === bytes.length) return Promise.resolve();
    const written = this.#waiting.add(bytes, taken);
    this.#advance();
    return written;
  }

  #queueBehind(bytes: Uint8Array): Promise<void> {
    const { bufferSamples } = this.#settings;
    if (this.#toSamples(this.#waiting.bytesBehindFirst + bytes.length) > bufferSamples) {
      const limit = `${Math.round(this.#toMs(bufferSamples))} ms`;
      const message = `More than ${limit} would wait behind an unfinished write; await each write`;
      throw domError('OperationError', message);
    }
    return this.#waiting.add(bytes, 0);
  }

  /** Moves waiting audio into the buffer, and asks to be told when there is more to do. */
  #advance(): void {
    const { input } = this.#source;
    const { bufferSamples } = this.#settings;
    this.#waiting.flush((bytes) => input.write(bytes));
    if (this.#waiting.bytes > 0) {
      const room = Math.min(this.#waitingSamples() + 1, Math.ceil(bufferSamples * REFILL_SHARE));
      input.watch(bufferSamples - room);
    } else if (this.#awaitingDrain.length > 0 && input.status().busy) {
      input.watch(0);
    } else {
      return this.#finishDraining();
    }
    this.#keepAlive.set(true);
  }

  #finishDraining(): void {
    for (const resolve of this.#awaitingDrain.splice(0)) resolve();
    this.#keepAlive.set(false);
  }

  #warnOfOverrun(): void {
    if (this.#warnedOfOverrun || this.#settings.overflow === 'wait') return;
    this.#warnedOfOverrun = true;
    const message = 'The buffer is full, so its oldest audio is dropped';
    queueTask(() => fireWith<WarningEvent>(this, 'warning', { code: 'source-overrun', message }));
  }

  #waitingSamples(): number {
    return this.#toSamples(this.#waiting.bytes);
  }

  #toSamples(bytes: number): number {
    return Math.floor(bytes / bytesPerSample(this.#settings));
  }

  #toMs(samples: number): number {
    return (samples * 1000) / this.#settings.sampleRate;
  }
}

defineEventTarget(AudioSource, ['warning']);
