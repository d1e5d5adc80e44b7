import { once } from 'node:events';
import { addAbortSignal, PassThrough, pipeline, type Readable } from 'node:stream';
import { setImmediate as nextTask, setTimeout as delay } from 'node:timers/promises';
import { FrameSplitter } from '../../api';
import type { KnownCodec } from '../../internal';
import type { InputSettings } from '../options/command-line';
import type { Context } from '../runtime/terminal';
import { playOutput, startFfmpeg } from './converted';
import type { Input } from './input';
import { mayCopy, plan } from './plan';
import { probe } from './probe';
import { DEFAULT_FPS, playRaw, rawCodec } from './raw';

/** More than ffprobe looks at. */
const MAX_HEAD_BYTES = 6 * 1024 * 1024;
const LOOK_MS = 250;
/** No camera gives this many in that time, once it has delivered what waited for us to start. */
const RECORDED_FRAMES = 60;

/** A start code, and then a delimiter, an SEI or an SPS. */
const RAW_H264 = /^(00){2,3}01(09|06|[246]7)/;

/** The start of a B slice, or of an SPS with a profile beyond High. */
const BEYOND_BROWSERS = /^([0246]1(a|9[c-f])|[246]7(6e|7a|f4))/;
const START_CODE = Buffer.of(0, 0, 1);
const INSPECTED_BYTES = 1024 * 1024;

/** Reads ahead in a stream, and puts back what it has read. */
class ReadAhead {
  readonly chunks: Buffer[] = [];
  /** Whether it has all that there is, or all that it may hold. */
  complete = false;
  /** Gets the same bytes as `chunks`. */
  readonly copy = new PassThrough();
  readonly #stream: Readable;
  #bytes = 0;

  constructor(stream: Readable) {
    this.#stream = stream.on('data', this.#take).on('end', this.#stop);
  }

  /** The whole stream, from its first byte. */
  async *replay(): AsyncIterable<Buffer> {
    this.#stop();
    this.copy.destroy();
    yield* this.chunks.splice(0);
    // A pause of standard input takes effect a tick later, and would stop a read begun before it.
    await nextTask();
    yield* this.#stream;
  }

  readonly #take = (chunk: Buffer): void => {
    this.chunks.push(chunk);
    this.copy.write(chunk);
    if ((this.#bytes += chunk.length) >= MAX_HEAD_BYTES) this.#stop();
  };

  readonly #stop = (): void => {
    this.complete = true;
    this.#stream.off('data', this.#take).off('end', this.#stop).pause();
    this.copy.end();
  };
}

/** Watches the pipe briefly. Returns a function that tells whether it is a recording, not live. */
async function watchFlow(head: ReadAhead, signal: AbortSignal) {
  await delay(LOOK_MS, undefined, { signal });
  const burst = head.chunks.length;
  if (!head.complete) await delay(LOOK_MS, undefined, { signal });
  const { complete } = head;
  const later = Buffer.concat(head.chunks.slice(burst));
  return ({ mimeType }: KnownCodec) =>
    complete || new FrameSplitter({ codec: mimeType }).push(later).length >= RECORDED_FRAMES;
}

/** Whether the first bytes show, without ffprobe, that this is raw H.264 that can be copied. */
function isPlainH264({ chunks }: ReadAhead, settings: InputSettings): boolean {
  const start = Buffer.concat(chunks).subarray(0, INSPECTED_BYTES);
  if (!RAW_H264.test(start.toString('hex', 0, 5)) || !mayCopy('h264', settings)) return false;
  if (settings.video === 'copy') return true;
  for (let at = 0; (at = start.indexOf(START_CODE, at) + START_CODE.length) >= START_CODE.length;) {
    if (BEYOND_BROWSERS.test(start.toString('hex', at, at + 2))) return false;
  }
  return true;
}

export async function openPipe(
  stream: Readable & { isTTY?: boolean },
  settings: InputSettings,
  context: Context,
): Promise<Input> {
  const { signal } = context;
  if (stream.isTTY) throw new Error('Standard input is a terminal. Pipe a stream into it.');
  const head = new ReadAhead(addAbortSignal(signal, stream).on('error', () => {}));
  await Promise.race([once(stream, 'data'), once(stream, 'end')]);
  if (head.chunks.length === 0) throw new Error('Standard input is empty');
  const isRecorded = await watchFlow(head, signal);
  const copyRaw = (codec: KnownCodec) => {
    const guessed = !settings.fps && isRecorded(codec) ? DEFAULT_FPS : undefined;
    if (guessed) context.terminal.note(`The input is not live, so it plays with --fps ${guessed}`);
    return playRaw(head.replay(), codec, settings.fps ?? guessed, context);
  };

  const plain = isPlainH264(head, settings) && rawCodec('h264');
  if (plain) return copyRaw(plain);
  const steps = plan(await probe(settings, signal, ({ stdin }) => head.copy.pipe(stdin)), settings);
  if (steps.raw && steps.video?.copied) return copyRaw(steps.raw);
  const ffmpeg = startFfmpeg(steps, settings, signal);
  // If the pipe breaks, ffmpeg sees the end of its input and says what it makes of that.
  pipeline(head.replay(), ffmpeg.stdin, () => {});
  return playOutput(ffmpeg, steps, true, context);
}
