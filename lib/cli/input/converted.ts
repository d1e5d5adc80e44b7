import { setTimeout as delay } from 'node:timers/promises';
import { MediaPlayer } from '../../files';
import type { InputSettings } from '../options/command-line';
import type { Context } from '../runtime/terminal';
import { FfmpegProcess } from './ffmpeg-process';
import { CACHE_BYTES, type Input } from './input';
import type { Plan } from './plan';
import { sourceArguments } from './probe';

/** A cluster for each frame, so that none waits for the next. */
const OUTPUT =
  '-max_interleave_delta 500000 -f matroska -live 1 -cluster_time_limit 0 -flush_packets 1 pipe:1';
const EXIT_WAIT_MS = 500;

export function startFfmpeg(
  plan: Plan,
  settings: InputSettings,
  signal: AbortSignal,
): FfmpegProcess {
  const loops = settings.loop && settings.location.type === 'file';
  const args = [
    ...['-nostdin', '-fflags', '+genpts'],
    ...(loops ? ['-stream_loop', '-1'] : []),
    ...(plan.raw && settings.fps ? ['-r', String(settings.fps)] : []),
    ...sourceArguments(settings),
    ...(plan.video?.arguments ?? []),
    ...(plan.audio?.arguments ?? []),
    ...OUTPUT.split(' '),
  ];
  return new FfmpegProcess('ffmpeg', args, signal);
}

/** Throws ffmpeg's own error if it has one, which explains more than its broken output does. */
async function throwFfmpegError(ffmpeg: FfmpegProcess, error: unknown): Promise<never> {
  const failure = await Promise.race([
    ffmpeg.failure,
    delay(EXIT_WAIT_MS, undefined, { ref: false }),
  ]);
  ffmpeg.kill();
  throw failure ?? (ffmpeg.errorOutput ? new Error(`ffmpeg: ${ffmpeg.errorOutput}`) : error);
}

/** Plays what ffmpeg writes. Recordings need pacing, and a camera keeps its own time. */
export async function playOutput(
  ffmpeg: FfmpegProcess,
  { video, audio }: Plan,
  pace: boolean,
  { terminal, signal }: Context,
): Promise<Input & { player: MediaPlayer }> {
  const options = { pace, signal, cacheBytes: pace ? CACHE_BYTES : undefined };
  const player = await MediaPlayer.open(ffmpeg.stdout, options).catch((error) =>
    throwFfmpegError(ffmpeg, error),
  );
  player.on('warning', ({ message }) => terminal.warn(message));
  return {
    player,
    tracks: player.tracks,
    treatments: [video, audio].flatMap((step) => step?.treatment ?? []),
    async play() {
      await player.play().catch((error) => throwFfmpegError(ffmpeg, error));
      const failure = await ffmpeg.failure;
      if (failure) throw failure;
      // It exits with 0 from an input that is cut short.
      if (ffmpeg.errorOutput) terminal.warn(`ffmpeg: ${ffmpeg.errorOutput}`);
    },
    close() {
      ffmpeg.kill();
      player.close();
    },
  };
}
