import { TestPatternSource, ToneSource } from '../../api';
import type { InputSettings } from '../options/command-line';
import type { Context } from '../runtime/terminal';
import { aborted } from '../runtime/waiting';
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
