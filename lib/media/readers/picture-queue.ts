import { FrameQueue } from './frame-queue';
import type { ReadableTrack } from './readable-track';
import type { QueueEvents, TrackQueue } from './track-reader';
import { addon } from '../../native/addon';
import type { NativePicture, NativePictureReader, PictureReaderSettings } from '../../native/video';
import { checkBoolean, optional, toDictionary } from '../../platform/arguments';
import { domError } from '../../platform/errors';
import type { Picture, PictureReaderOptions, PixelFormat } from '../formats/picture';
import { checkFormat, checkFps, checkSide, checkSize } from '../formats/picture-checks';

function checkOptions(options: PictureReaderOptions): PictureReaderSettings {
  const { upright = false, maxFps = Infinity } = options;
  const width = optional(options.width, (side) => checkSide(side, 'width')) ?? 0;
  const height = optional(options.height, (side) => checkSide(side, 'height')) ?? 0;
  if (width > 0 && height > 0) checkSize({ width, height });
  return {
    format: checkFormat(options.format),
    width,
    height,
    upright: checkBoolean(upright, 'upright'),
    intervalMs: 1000 / checkFps(maxFps, 0.0001, Infinity, 'maxFps'),
  };
}

class PictureQueue implements TrackQueue<Picture> {
  failure: Error | undefined;
  readonly #track: ReadableTrack;
  readonly #format: PixelFormat;
  readonly #pictures: FrameQueue<NativePicture>;
  #native: NativePictureReader | undefined;
  #lastWarning: string | undefined;

  constructor(track: ReadableTrack, events: QueueEvents, options: PictureReaderOptions) {
    const settings = checkOptions(options);
    this.#track = track;
    this.#format = settings.format;
    const readable = () => {
      this.#reportProblem();
      events.readable();
    };
    this.#pictures = new FrameQueue(
      track,
      { ...events, readable },
      (layer) => (this.#native = new addon.PictureReader(layer, settings)),
      options.rid,
    );
  }

  get dropped(): number {
    return this.#pictures.dropped;
  }

  get closed(): boolean {
    return this.#pictures.closed;
  }

  take(): Picture | undefined {
    const picture = this.#pictures.take();
    return picture && { ...picture, format: this.#format };
  }

  close(): void {
    this.#pictures.close();
  }

  #reportProblem(): void {
    const problem = this.#native?.takeProblem();
    if (problem?.code === 'no-codec') {
      this.failure = domError('NotSupportedError', problem.message);
      this.close();
    } else if (problem && problem.message !== this.#lastWarning) {
      this.#lastWarning = problem.message;
      this.#track.source.warn(problem.code, problem.message);
    }
  }
}

export function openPictureQueue(
  track: ReadableTrack,
  events: QueueEvents,
  options?: PictureReaderOptions,
): TrackQueue<Picture> {
  if (track.source.kind !== 'video') {
    throw domError('NotSupportedError', 'An audio track has no pictures');
  }
  return new PictureQueue(track, events, toDictionary(options, 'options'));
}
