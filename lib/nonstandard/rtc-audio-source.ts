import { DEFAULT_BUFFER_MS } from '../media/audio/audio-source';
import { PcmFeed } from '../media/audio/pcm-feed';
import { bytesPerSample, checkOpus, checkPcmFormat, samplesIn } from '../media/audio/settings';
import type { MediaStreamTrack } from '../media/media-stream-track';
import { Track } from '../media/track';
import type { PcmFormat, PcmSourceSettings } from '../native/audio';
import { checkBytes, checkInteger, required, toDictionary } from '../platform/arguments';
import { expected } from '../platform/errors';
import { defineInterface, internal } from '../platform/interface';
import type { Listeners } from './sink';

export interface RTCAudioData {
  samples: Int16Array;
  sampleRate: number;
  /** Only 16. */
  bitsPerSample?: number;
  /** The default is 1. */
  channelCount?: number;
  /** The default is 10 ms at the sample rate. */
  numberOfFrames?: number;
}

function settingsFor(format: PcmFormat): PcmSourceSettings {
  const bufferSamples = samplesIn(DEFAULT_BUFFER_MS, format);
  return { ...format, bufferSamples, overflow: 'drop-oldest', opus: checkOpus(format.channels) };
}

export class RTCAudioSource {
  #format = checkPcmFormat({});
  readonly #feed = new PcmFeed('audio source', this, settingsFor(this.#format));
  readonly #listeners: Listeners<Required<RTCAudioData>> = new Set();

  /** @internal */
  get [internal](): Listeners<Required<RTCAudioData>> {
    return this.#listeners;
  }

  createTrack(): MediaStreamTrack {
    return new Track(this.#feed).api;
  }

  onData(data: RTCAudioData): void {
    const { samples, bitsPerSample = 16, channelCount = 1, ...given } = toDictionary(data, 'data');
    const bytes = checkBytes(samples, 'samples');
    if (bitsPerSample !== 16) throw new TypeError(expected('bitsPerSample', '16', bitsPerSample));
    const sampleRate = required(given.sampleRate, 'sampleRate');
    const channels = checkInteger(channelCount, 1, 2, 'channelCount');
    const format = checkPcmFormat({ sampleRate, channels });
    const { numberOfFrames = Math.floor(sampleRate / 100) } = given;
    const size =
      checkInteger(numberOfFrames, 0, 2 ** 32, 'numberOfFrames') * bytesPerSample(format);
    if (bytes.length !== size) {
      throw new TypeError(expected('samples.byteLength', String(size), bytes.length));
    }

    if (sampleRate !== this.#format.sampleRate || channels !== this.#format.channels) {
      this.#feed.source.configure(settingsFor(format));
      this.#format = format;
    }
    this.#feed.source.write(bytes);
    for (const listener of this.#listeners) {
      const copy = new Int16Array(new Uint8Array(bytes).buffer);
      listener({ samples: copy, bitsPerSample, sampleRate, channelCount, numberOfFrames });
    }
  }
}

defineInterface(RTCAudioSource);
