import { setTimeout as delay } from 'node:timers/promises';
import { EncodedSource, FrameSplitter } from '../../api';
import { KNOWN_CODECS, type KnownCodec } from '../../internal';
import type { Context } from '../runtime/terminal';
import { CACHE_BYTES, type Input } from './input';

export const DEFAULT_FPS = 30;

/** The codec of a raw stream, by ffmpeg's name. It has no timestamps, so ffmpeg cannot copy it. */
export function rawCodec(format: string | undefined): KnownCodec | undefined {
  return KNOWN_CODECS.find(({ nalUnits, ffmpegName }) => nalUnits && ffmpegName === format);
}

/** A frame that is later than this sets the clock back, or those behind it would come in a flood. */
const MAX_LATENESS_MS = 500;
/** The end of a track discards what is still on its way out. */
const LINGER_MS = 250;

/** Plays a stream in Annex B: at `fps`, or without it as the frames come. */
export function playRaw(
  bytes: AsyncIterable<Buffer>,
  { mimeType: codec, ffmpegName }: KnownCodec,
  fps: number | undefined,
  { terminal, signal }: Context,
): Input {
  const source = new EncodedSource({ codec, cacheBytes: CACHE_BYTES });
  source.on('warning', ({ message }) => terminal.warn(message));
  let written = 0;
  let skipped = 0;

  const write = (frame: Buffer, timestamp?: number) => {
    try {
      source.write(frame, { timestamp });
      written++;
    } catch (error) {
      if (skipped++ === 0) terminal.warn(`A frame is skipped: ${(error as Error).message}`);
    }
  };

  return {
    tracks: [source.track],
    treatments: [`${ffmpegName} copied`],
    async play() {
      let dueMs = -Infinity;
      for await (const frame of new FrameSplitter({ codec }).frames(bytes)) {
        if (fps) {
          const nowMs = performance.now();
          dueMs = nowMs - dueMs > MAX_LATENESS_MS ? nowMs : dueMs + 1000 / fps;
          await delay(Math.max(0, dueMs - nowMs), undefined, { signal });
        }
        write(frame, fps && dueMs * 1000);
      }
      if (written === 0) throw new Error('The input ended before its first whole frame');
      await delay(LINGER_MS, undefined, { signal });
    },
    close: () => source.close(),
  };
}
