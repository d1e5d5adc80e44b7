import { ToneSource } from '../../media/sources/audio/tone-source';
import { TestPatternSource } from '../../media/sources/video/test-pattern-source';
import type { InputSettings } from '../command-line';
import type { Context } from '../terminal';
import { aborted } from '../waiting';
import type { Input } from './input';

const TONE_AMPLITUDE = 0.1;

export function openPattern(settings: InputSettings, { terminal, signal }: Context): Input {
  const { video, audio, size, fps, bitrate: maxBitrate } = settings;
  const picture =
    video === 'none' ? undefined : new TestPatternSource({ ...size, fps, maxBitrate });
  picture?.on('warning', ({ message }) => terminal.warn(message));
  const tone = audio ? new ToneSource({ amplitude: TONE_AMPLITUDE }) : undefined;
  const sources = [picture, tone].filter((source) => source !== undefined);
  const tracks = sources.map(({ track }) => track);
  return {
    tracks,
    treatments: tracks.map(({ kind }) => `${kind} encoded`),
    play: () => aborted(signal),
    close: () => sources.forEach((source) => source.close()),
  };
}
