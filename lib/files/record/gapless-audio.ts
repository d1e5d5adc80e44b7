import { opusDurationUs } from '../../internal';
import { OPUS_MIN_GAP_US, OPUS_SILENCE } from '../common/opus';
import type { CapturedFrame } from './capture';
import type { PcmLayout, Sample } from '../mux/container';

/** Sound that would come this much after its time is left out. */
const OPUS_MAX_DELAY_US = 20_000;
/** PCM is gapless unless its track was off, and its timestamps sway with the jitter buffer. */
const PCM_MIN_GAP_US = 250_000;
const PCM_SILENCE_SECONDS = 0.02;

/**
 * Puts audio frames end to end, each near its timestamp. Most programs count samples and ignore
 * timestamps, so every pause and loss is filled with silence.
 */
export class GaplessAudio {
  endUs = 0;
  readonly #silence: Uint8Array;
  readonly #durationUs: (data: Uint8Array) => number;
  readonly #minGapUs: number;
  readonly #maxDelayUs: number;

  constructor(pcm?: PcmLayout) {
    if (pcm) {
      const frameBytes = pcm.channels * Int16Array.BYTES_PER_ELEMENT;
      this.#silence = new Uint8Array(Math.round(pcm.sampleRate * PCM_SILENCE_SECONDS) * frameBytes);
      this.#durationUs = ({ length }) => ((length / frameBytes) * 1e6) / pcm.sampleRate;
    } else {
      this.#silence = OPUS_SILENCE;
      this.#durationUs = opusDurationUs;
    }
    this.#minGapUs = pcm ? PCM_MIN_GAP_US : OPUS_MIN_GAP_US;
    this.#maxDelayUs = pcm ? Infinity : OPUS_MAX_DELAY_US;
  }

  /** Lazy, since a pause may be hours long. Times count from `originUs`, and `untilUs` does too. */
  *toSamples(frames: CapturedFrame[], originUs: number, untilUs: number): Generator<Sample> {
    for (const { data, timestamp } of frames) {
      yield* this.#fillUntil(timestamp - originUs);
      const isLate = this.endUs - (timestamp - originUs) > this.#maxDelayUs;
      if (!isLate && this.#durationUs(data) > 0) yield this.append(data);
    }
    yield* this.#fillUntil(untilUs);
  }

  append(data: Uint8Array): Sample {
    const [timeUs, durationUs] = [this.endUs, this.#durationUs(data)];
    this.endUs += durationUs;
    return { kind: 'audio', data, keyFrame: true, timeUs, durationUs };
  }

  *#fillUntil(timeUs: number): Generator<Sample> {
    if (timeUs - this.endUs < this.#minGapUs) return;
    while (timeUs - this.endUs >= OPUS_MIN_GAP_US) yield this.append(this.#silence);
  }
}
