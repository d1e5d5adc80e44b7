import { FrameQueue } from './frame-queue';
import type { ReadableTrack } from './readable-track';
import type { QueueEvents, TrackQueue } from './track-reader';
import { addon } from '../../native/addon';
import type { NativePcmFrame } from '../../native/audio';
import { checkInteger, toDictionary } from '../../platform/arguments';
import { domError } from '../../platform/errors';
import type { PcmFrame, PcmReaderOptions } from '../formats/pcm';
import { bytesPerSample, checkPcmFormat, SAMPLE_ARRAYS, samplesIn } from '../formats/pcm-checks';

class PcmQueue implements TrackQueue<PcmFrame> {
  readonly #frames: FrameQueue<NativePcmFrame>;
  readonly #toFrame: (frame: NativePcmFrame) => PcmFrame;

  constructor(track: ReadableTrack, events: QueueEvents, options: PcmReaderOptions) {
    const { frameMs = 20, maxAgeMs = 2000 } = options;
    const format = checkPcmFormat(options);
    const frameSamples = samplesIn(checkInteger(frameMs, 10, 1000, 'frameMs'), format);
    checkInteger(maxAgeMs, 1, 120_000, 'maxAgeMs');
    // Age alone would not bound the frames that come in a burst after the process was held up.
    const maxBytes = (samplesIn(maxAgeMs + 20, format) + frameSamples) * bytesPerSample(format);

    const { sampleRate, channels } = format;
    const Samples = SAMPLE_ARRAYS[format.format];
    this.#toFrame = ({ data, timestamp }) => ({
      samples: new Samples(data),
      sampleRate,
      channels,
      timestamp,
    });
    this.#frames = new FrameQueue(
      track,
      events,
      (native) => new addon.Reader(native, { maxBytes, maxAgeMs }, { ...format, frameSamples }),
    );
  }

  get dropped(): number {
    return this.#frames.dropped;
  }

  get closed(): boolean {
    return this.#frames.closed;
  }

  take(): PcmFrame | undefined {
    const frame = this.#frames.take();
    return frame && this.#toFrame(frame);
  }

  close(): void {
    this.#frames.close();
  }
}

export function openPcmQueue(
  track: ReadableTrack,
  events: QueueEvents,
  options?: PcmReaderOptions,
): TrackQueue<PcmFrame> {
  if (track.source.kind !== 'audio') {
    throw domError('NotSupportedError', `A ${track.source.kind} track has no PCM`);
  }
  return new PcmQueue(track, events, toDictionary(options, 'options'));
}
