import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { MediaFileError, MediaPlayer, type MediaFileTrack } from '../../files';
import type { InputSettings } from '../options/command-line';
import type { Context } from '../runtime/terminal';
import { playOutput, startFfmpeg } from './converted';
import { CACHE_BYTES, type Input } from './input';
import { mayCopy, plan } from './plan';
import { probe } from './probe';
import { DEFAULT_FPS, playRaw } from './raw';

/**
 * ffmpeg's -stream_loop misses the first keyframe of these formats, and may spin without output.
 * They can be concatenated, so we loop them through a pipe.
 */
const UNINDEXED_FORMATS = ['mpegts', 'mpeg'];

const nameOf = ({ codec }: MediaFileTrack) => codec.replace(/^\w+\//, '').toLowerCase();

/** In MPEG-TS and Ogg, the player does not see tracks of codecs that it does not know. */
async function missesTrack(player: MediaPlayer, settings: InputSettings, signal: AbortSignal) {
  const lacksVideo = settings.video !== 'none' && !player.video;
  const lacksAudio = settings.audio && !player.audio;
  if (!lacksVideo && !lacksAudio) return false;
  try {
    const { video, audio } = plan(await probe(settings, signal), settings);
    return Boolean((lacksVideo && video) || (lacksAudio && audio));
  } catch {
    // Without ffprobe, what the player sees is all that can be played.
    return false;
  }
}

/** Resolves with undefined if only ffmpeg can give what the settings ask for. */
async function openAsItIs(path: string, settings: InputSettings, { terminal, signal }: Context) {
  const { loop, audio } = settings;
  const video = settings.video !== 'none';
  const player = await MediaPlayer.open(path, {
    loop,
    audio,
    video,
    signal,
    cacheBytes: CACHE_BYTES,
  });
  const { contents, tracks } = player;
  const unwanted = contents.some(
    (each) => each.kind === 'video' && !mayCopy(nameOf(each), settings),
  );
  if (unwanted || (await missesTrack(player, settings, signal))) {
    player.close();
    return undefined;
  }
  player.on('warning', ({ message }) => terminal.warn(message));
  const treatments = contents
    .map(nameOf)
    .map((codec) => `${codec} ${/^pcm/.test(codec) ? 'encoded' : 'copied'}`);
  return { tracks, treatments, play: () => player.play(), close: () => player.close() };
}

async function* readFile(path: string, loop: boolean, signal: AbortSignal): AsyncIterable<Buffer> {
  do yield* createReadStream(path, { signal });
  while (loop);
}

async function openByFfmpeg(
  path: string,
  settings: InputSettings,
  context: Context,
  refusal?: MediaFileError,
): Promise<Input> {
  const found = await probe(settings, context.signal).catch((cause: Error) => {
    throw refusal ? new Error(`${refusal.message}. ${cause.message}`, { cause }) : cause;
  });
  const steps = plan(found, settings, refusal?.contents);
  if (steps.raw && steps.video?.copied) {
    const [frames = 0, seconds = 0] = steps.video.stream.r_frame_rate?.split('/').map(Number) ?? [];
    const fps = settings.fps ?? (frames / seconds || DEFAULT_FPS);
    return playRaw(readFile(path, settings.loop, context.signal), steps.raw, fps, context);
  }
  const loopsByPipe = settings.loop && UNINDEXED_FORMATS.includes(found.format?.format_name ?? '');
  const location = loopsByPipe
    ? ({ type: 'stdin', name: settings.location.name } as const)
    : settings.location;
  const ffmpeg = startFfmpeg(steps, { ...settings, location }, context.signal);
  if (loopsByPipe) pipeline(readFile(path, true, context.signal), ffmpeg.stdin, () => {});
  return playOutput(ffmpeg, steps, true, context);
}

export async function openFile(
  path: string,
  settings: InputSettings,
  context: Context,
): Promise<Input> {
  const stats = await stat(path).catch(() => undefined);
  if (stats && !stats.isFile() && !stats.isDirectory()) {
    throw new Error(
      `${settings.location.name} is not a file. For a pipe, give - and redirect it with <`,
    );
  }
  let refusal: MediaFileError | undefined;
  const input = await openAsItIs(path, settings, context).catch((error: unknown) => {
    const convertible = ['needs-transcoding', 'unsupported', 'no-media', 'damaged'];
    if (!(error instanceof MediaFileError) || !convertible.includes(error.code)) throw error;
    refusal = error;
  });
  return input ?? openByFfmpeg(path, settings, context, refusal);
}
