import type { MediaKind } from '../../internal';
import { nowUs } from '../common/time';
import type { Warn } from '../common/warnings';
import type { Capture, CapturedFrame } from './capture';

/** With this much unwritten, the track's reader is left to drop frames as any slow reader does. */
const MAX_WAITING_BYTES = 16 * 1024 * 1024;
/** About what a frame costs besides its data. */
const FRAME_OVERHEAD_BYTES = 512;

const costInBytes = ({ data }: CapturedFrame) => data.length + FRAME_OVERHEAD_BYTES;

/** Buffers one track's frames until they are written, and estimates that track's clock. */
export class TrackBuffer {
  /** Resolves when no more frames will come. */
  readonly done: Promise<void>;
  /** The latest timestamp so far. */
  latestUs = -Infinity;
  /** When the first frame arrived. */
  beganUs = Infinity;
  readonly #capture: Capture;
  readonly #warn: Warn;
  #frames: CapturedFrame[] = [];
  #bytes = 0;
  #arrivedUs = 0;
  #endedUs: number | undefined;
  #closed = false;
  #resume: (() => void) | undefined;

  constructor(
    readonly kind: MediaKind,
    capture: Capture,
    warn: Warn,
  ) {
    this.#capture = capture;
    this.#warn = warn;
    this.done = this.#collect();
  }

  get ended(): boolean {
    return this.#endedUs !== undefined;
  }

  get full(): boolean {
    return this.#bytes >= MAX_WAITING_BYTES;
  }

  /** The timestamp that a frame would have if it arrived at `timeUs`, or at the end if sooner. */
  clockAt(timeUs: number): number {
    return this.latestUs + Math.min(timeUs, this.#endedUs ?? Infinity) - this.#arrivedUs;
  }

  take(untilUs: number): CapturedFrame[] {
    const count = this.#frames.findIndex(({ timestamp }) => timestamp > untilUs);
    const taken = this.#frames.splice(0, count < 0 ? Infinity : count);
    for (const frame of taken) this.#bytes -= costInBytes(frame);
    if (!this.full) this.#resume?.();
    return taken;
  }

  close(): void {
    this.#closed = true;
    this.#capture.close();
    this.#resume?.();
  }

  async #collect(): Promise<void> {
    for await (const frame of this.#capture.frames) {
      this.#frames.push(frame);
      this.#bytes += costInBytes(frame);
      this.latestUs = Math.max(this.latestUs, frame.timestamp);
      this.#arrivedUs = nowUs();
      this.beganUs = Math.min(this.beganUs, this.#arrivedUs);
      if (this.full && !this.#closed) await new Promise<void>((wake) => (this.#resume = wake));
      if (this.#capture.dropped > 0) {
        const message = `The disk or the process is too slow, so some ${this.kind} is left out`;
        this.#warn('recorder-overrun', message);
      }
    }
    this.#endedUs = nowUs();
  }
}

/** A frame that waits for a retransmission may arrive this much later than the others. */
const MAX_LATENESS_US = 1_500_000;

/**
 * The timestamp before which no more frames are expected, as of `timeUs`. Each track is judged by
 * its own clock, since unrelated sources drift apart.
 */
export function settledUntil(buffers: TrackBuffer[], timeUs: number): number {
  const leadingUs = Math.max(...buffers.map((buffer) => buffer.clockAt(timeUs)));
  const hasJustBegun = buffers.every(({ beganUs }) => timeUs - beganUs < MAX_LATENESS_US);
  const settled = buffers.map((buffer) => {
    if (buffer.ended) return leadingUs + MAX_LATENESS_US;
    if (buffer.beganUs === Infinity) return hasJustBegun ? -Infinity : leadingUs - MAX_LATENESS_US;
    return Math.max(buffer.latestUs, buffer.clockAt(timeUs) - MAX_LATENESS_US);
  });
  const overflowing = buffers.filter(({ full }) => full).map(({ latestUs }) => latestUs);
  return Math.max(Math.min(...settled), ...overflowing);
}
