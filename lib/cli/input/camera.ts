import { EncodedSource, MediaClock } from '../../api';
import type { InputSettings } from '../options/command-line';
import type { Context } from '../runtime/terminal';
import { Retries } from '../runtime/waiting';
import { playOutput, startFfmpeg } from './converted';
import { CACHE_BYTES, type Input } from './input';
import { plan } from './plan';
import { OPENING_TIMEOUTS, probe } from './probe';

type Run = Awaited<ReturnType<typeof startRun>>;

/** One run of ffmpeg. The camera may have been set up anew since the last, so it is probed again. */
async function startRun(settings: InputSettings, context: Context) {
  const steps = plan(await probe(settings, context.signal), settings);
  const ffmpeg = startFfmpeg(steps, settings, context.signal);
  const killAfter = (ms: number) =>
    setTimeout(() => ffmpeg.kill(new Error(`The input gave no frame for ${ms / 1000} s`)), ms);
  const opening = killAfter(OPENING_TIMEOUTS * settings.timeoutMs);
  try {
    const input = await playOutput(ffmpeg, steps, false, context);
    return { ...input, originUs: performance.now() * 1000, killAfter };
  } finally {
    clearTimeout(opening);
  }
}

/** An RTSP stream or a device. Its tracks outlast each run of ffmpeg, so viewers stay connected. */
class Camera implements Input {
  readonly treatments: string[];
  interrupted = false;
  readonly #sources = new Map<string, { codec: string; source: EncodedSource }>();
  readonly #settings: InputSettings;
  readonly #context: Context;
  readonly #running: Promise<void>;

  constructor(first: Run, settings: InputSettings, context: Context) {
    this.treatments = first.treatments;
    this.#context = context;
    const clock = new MediaClock();
    for (const { kind, codec } of first.player.contents) {
      const cacheBytes = kind === 'video' ? CACHE_BYTES : undefined;
      const source = new EncodedSource({ codec, clock, cacheBytes });
      source.on('warning', ({ message }) => context.terminal.warn(message));
      this.#sources.set(kind, { codec, source });
    }
    this.#settings = settings;
    // A camera is live, so relaying starts now and not at `play()`.
    this.#running = this.#keepRunning(first);
    this.#running.catch(() => {});
  }

  get tracks() {
    return [...this.#sources.values()].map(({ source }) => source.track);
  }

  play(): Promise<void> {
    return this.#running;
  }

  close(): void {
    for (const { source } of this.#sources.values()) source.close();
  }

  async #keepRunning(first: Run): Promise<void> {
    const { terminal, signal } = this.#context;
    const retries = new Retries();
    let lastProblem: string | undefined;
    const report = ({ message }: Error) => {
      signal.throwIfAborted();
      if (message !== lastProblem) terminal.warn(`${message}. Trying again.`);
      lastProblem = message;
      return undefined;
    };

    for (let run: Run | undefined = first; ;) {
      if (run) {
        this.#checkCodecs(run);
        if (this.interrupted) terminal.note('The input is back');
        this.interrupted = false;
        lastProblem = undefined;
        await this.#relay(run).catch(report);
        this.interrupted = true;
      }
      await retries.wait(signal);
      run = await startRun(this.#settings, this.#context).catch(report);
    }
  }

  /** Viewers have agreed to the first run's codecs. */
  #checkCodecs({ player }: Run): void {
    for (const { kind, codec } of player.contents) {
      const agreed = this.#sources.get(kind)?.codec ?? codec;
      if (agreed !== codec) throw new Error(`The input has changed from ${agreed} to ${codec}`);
    }
  }

  async #relay(run: Run): Promise<never> {
    const watchdog = run.killAfter(this.#settings.timeoutMs);
    const copies = run.tracks.map(async (track) => {
      const source = this.#sources.get(track.kind)?.source;
      for await (const { data, timestamp } of track.frames({ maxBytes: CACHE_BYTES })) {
        // Audio that goes on must not hide a picture that has frozen.
        if (track === (run.player.video ?? track)) watchdog.refresh();
        source?.write(data, { timestamp: run.originUs + timestamp });
      }
    });
    try {
      await Promise.all([run.play(), ...copies]);
      throw new Error('The input has ended');
    } finally {
      clearTimeout(watchdog);
      run.close();
    }
  }
}

/** Rejects if the first run fails, which is more likely a mistake than an outage. */
export async function openCamera(settings: InputSettings, context: Context): Promise<Input> {
  return new Camera(await startRun(settings, context), settings, context);
}
