import type { MediaStreamTrack } from '../../tracks/media-stream-track';
import { Track } from '../../tracks/track';
import { checkInteger, toDictionary } from '../../../platform/arguments';
import { expected } from '../../../platform/errors';
import { defineInterface } from '../../../platform/interface';
import type { OpusOptions } from '../../formats/pcm';
import { PcmTrackSource } from './pcm-track-source';
import { checkOpus, checkPcmFormat } from '../../formats/pcm-checks';

export interface ToneSourceOptions {
  /** Whole hertz, from 20 to 20,000. The default is 440. */
  frequency?: number;
  /** The peak, from 0 to 1. The default is 0.25. */
  amplitude?: number;
  opus?: OpusOptions;
}

/** A steady sine tone for trying a call out, which plays without entering JavaScript. */
export class ToneSource {
  readonly #track: Track;

  constructor(options?: ToneSourceOptions) {
    const { frequency = 440, amplitude = 0.25, opus } = toDictionary(options, 'options');
    checkInteger(frequency, 20, 20_000, 'frequency');
    if (typeof amplitude !== 'number' || !(amplitude >= 0 && amplitude <= 1)) {
      throw new RangeError(expected('amplitude', 'a number from 0 to 1', amplitude));
    }
    const format = checkPcmFormat({ format: 'f32' });
    const source = new PcmTrackSource('tone source', this, {
      ...format,
      bufferSamples: format.sampleRate,
      overflow: 'loop',
      opus: checkOpus(format.channels, opus),
    });
    // A second holds a whole number of cycles, so it loops without a seam.
    const step = (2 * Math.PI * frequency) / format.sampleRate;
    const second = new Float32Array(format.sampleRate).map(
      (_, at) => amplitude * Math.sin(at * step),
    );
    source.input.write(new Uint8Array(second.buffer));
    this.#track = new Track(source);
  }

  get track(): MediaStreamTrack {
    return this.#track.api;
  }

  /** Ends the track and its clones. */
  close(): void {
    this.#track.source.end();
  }
}

defineInterface(ToneSource);
