import type { MediaStreamTrack } from '../api';
import {
  checkBytes,
  checkInteger,
  checkPcmFormat,
  defineInterface,
  expected,
  required,
  toDictionary,
  VariablePcmSource,
} from '../internal';
import { LocalSinks } from './local-sinks';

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

/** @internal */
export const audioSinks = new LocalSinks<Required<RTCAudioData>>();

export class RTCAudioSource {
  readonly #source = new VariablePcmSource();
  readonly #sinks = audioSinks.addSource(this.#source);

  createTrack(): MediaStreamTrack {
    return this.#source.createTrack();
  }

  onData(data: RTCAudioData): void {
    const { samples, bitsPerSample = 16, channelCount = 1, ...given } = toDictionary(data, 'data');
    const bytes = checkBytes(samples, 'samples');
    if (bitsPerSample !== 16) throw new TypeError(expected('bitsPerSample', '16', bitsPerSample));
    const sampleRate = required(given.sampleRate, 'sampleRate');
    const channels = checkInteger(channelCount, 1, 2, 'channelCount');
    const format = checkPcmFormat({ sampleRate, channels });
    const { numberOfFrames = Math.floor(sampleRate / 100) } = given;
    checkInteger(numberOfFrames, 0, 2 ** 32, 'numberOfFrames');
    const size = numberOfFrames * channels * Int16Array.BYTES_PER_ELEMENT;
    if (bytes.length !== size) {
      throw new TypeError(expected('samples.byteLength', String(size), bytes.length));
    }

    this.#source.write(bytes, format);
    for (const sink of this.#sinks) {
      const copy = new Int16Array(new Uint8Array(bytes).buffer);
      sink({ samples: copy, bitsPerSample, sampleRate, channelCount, numberOfFrames });
    }
  }
}

defineInterface(RTCAudioSource);
