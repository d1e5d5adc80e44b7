import { DEFAULT_BUFFER_MS } from '../media/sources/audio/audio-source';
import { PcmTrackSource } from '../media/sources/audio/pcm-track-source';
import { bytesPerSample, checkOpus, checkPcmFormat, samplesIn } from '../media/formats/pcm-checks';
import type { MediaStreamTrack } from '../media/tracks/media-stream-track';
import { Track } from '../media/tracks/track';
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
  readonly #source = new PcmTrackSource('audio source', this, settingsFor(this.#format));
  readonly #listeners: Listeners<Required<RTCAudioData>> = new Set();

  /** @internal */
  get [internal](): Listeners<Required<RTCAudioData>> {
    return this.#listeners;
  }

  createTrack(): MediaStreamTrack {
    return new Track(this.#source).api;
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
      this.#source.input.configure(settingsFor(format));
      this.#format = format;
    }
    this.#source.input.write(bytes);
    for (const listener of this.#listeners) {
      const copy = new Int16Array(new Uint8Array(bytes).buffer);
      listener({ samples: copy, bitsPerSample, sampleRate, channelCount, numberOfFrames });
    }
  }
}

defineInterface(RTCAudioSource);
