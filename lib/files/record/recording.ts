import { KNOWN_CODECS } from '../../internal';
import { EncodedPacketSink } from 'mediabunny';
import type { MediaKind } from '../../internal';
import { MediaFileError } from '../common/media-file-error';
import { reasonOf, showPath } from '../common/paths';
import { openFile } from '../demux/file-source';
import type { Warn } from '../common/warnings';
import { Ogg, Wav } from '../mux/audio-files';
import type { CapturedFrame } from './capture';
import {
  OPUS_FORMAT,
  type Container,
  type PcmLayout,
  type Sample,
  type VideoFormat,
} from '../mux/container';
import { Matroska } from '../mux/matroska';
import { Mp4 } from '../mux/mp4';
import type { OutputFile } from '../mux/output-file';
import { GaplessAudio } from './gapless-audio';
import { describeVideo, storedForm } from './video-format';

const MAX_BATCH_SAMPLES = 256;

export interface RecordingSettings {
  format: 'mp4' | 'webm' | 'mkv' | 'ogg' | 'wav';
  hasAudio: boolean;
  /** Given for WAV alone. */
  pcm?: PcmLayout;
  warn: Warn;
}

function* interleave(audio: Iterable<Sample>, video: Sample[]): Generator<Sample> {
  let next = 0;
  for (const sound of audio) {
    for (let picture; (picture = video[next]) && picture.timeUs <= sound.timeUs; next++) {
      yield picture;
    }
    yield sound;
  }
  yield* video.slice(next);
}

/** Turns captured frames into a file. The caller waits for one call before it makes the next. */
export class Recording {
  durationUs = 0;
  #file: OutputFile;
  readonly #settings: RecordingSettings;
  readonly #audio: GaplessAudio | undefined;
  #container: Container | undefined;
  /** The timestamp at which the file begins. */
  #originUs: number | undefined;
  #video: { codec: string; format: VideoFormat } | undefined;
  #awaitsKeyFrame = true;
  #lastPictureMs = -1;

  constructor(file: OutputFile, settings: RecordingSettings) {
    this.#file = file;
    this.#settings = settings;
    this.#audio = settings.hasAudio ? new GaplessAudio(settings.pcm) : undefined;
  }

  get bytes(): number {
    return this.#file.size;
  }

  /** Brings the file up to the timestamp `untilUs`. */
  async write(frames: Record<MediaKind, CapturedFrame[]>, untilUs: number): Promise<void> {
    const hadVideo = this.#video !== undefined;
    const video = await this.#admit(frames.video);
    const firstUs = Math.min(...[frames.audio, video].map((run) => run[0]?.timestamp ?? Infinity));
    if (firstUs < Infinity) this.#originUs ??= firstUs;
    const originUs = this.#originUs;
    if (originUs === undefined) return;

    const pictures = video.map((frame) => this.#toPicture(frame, originUs));
    if (this.#container && this.#video && !hadVideo) await this.#addVideo(pictures.splice(0, 1));
    const sounds = this.#audio?.toSamples(frames.audio, originUs, untilUs - originUs) ?? [];
    const batch: Sample[] = [];
    for (const sample of interleave(sounds, pictures)) {
      if (batch.push(sample) === MAX_BATCH_SAMPLES) await this.#add(batch.splice(0), sample.timeUs);
    }
    await this.#add(batch, untilUs - originUs);
  }

  async finish(): Promise<void> {
    if (!this.#container) {
      const message = `No audio or video arrived, so ${showPath(this.#file.path)} was not written`;
      throw new MediaFileError('no-media', message);
    }
    await this.#container.finish?.();
    await this.#file.sync();
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  async #add(samples: Sample[], untilUs: number): Promise<void> {
    if (samples.length > 0) this.#container ??= await this.#createContainer(this.#file);
    const ends = samples.map(({ timeUs, durationUs }) => timeUs + durationUs);
    const endUs = Math.max(this.durationUs, untilUs, ...ends);
    await this.#container?.add(samples, endUs);
    this.durationUs = endUs;
  }

  #createContainer(file: OutputFile): Container | Promise<Container> {
    const { format, hasAudio, pcm, warn } = this.#settings;
    if (pcm) return new Wav(file, pcm);
    if (format === 'ogg') return new Ogg(file);
    const layout = { video: this.#video?.format, audio: hasAudio ? OPUS_FORMAT : undefined };
    if (format === 'mp4') return Mp4.create(file, layout);
    const fitsWebm =
      !layout.video ||
      KNOWN_CODECS.some(
        ({ container }) => container?.inWebm && container.name === layout.video?.codec,
      );
    if (format === 'webm' && !fitsWebm) {
      warn('container-changed', `WebM cannot hold ${this.#video?.codec}, so the file is Matroska`);
    }
    return Matroska.create(file, layout, format === 'webm' && fitsWebm);
  }

  /** The frames that the file's one video track can hold. The first keyframe sets its codec. */
  async #admit(frames: CapturedFrame[]): Promise<CapturedFrame[]> {
    const { warn } = this.#settings;
    const admitted: CapturedFrame[] = [];
    for (const frame of frames) {
      const { codec, keyFrame } = frame;
      try {
        if (keyFrame) this.#video ??= { codec, format: await describeVideo(frame) };
      } catch (error) {
        warn('frame-skipped', `A ${codec} keyframe cannot be recorded: ${reasonOf(error)}`);
      }
      if (!this.#video) continue;
      if (codec !== this.#video.codec) {
        warn('codec-changed', `The file holds ${this.#video.codec}, so ${codec} is left out`);
      }
      this.#awaitsKeyFrame = codec !== this.#video.codec || (this.#awaitsKeyFrame && !keyFrame);
      if (!this.#awaitsKeyFrame) admitted.push(frame);
    }
    return admitted;
  }

  /** The first is shown from the start: players misjudge a track that begins late, or miss it. */
  #toPicture(frame: CapturedFrame, originUs: number): Sample {
    const timeMs = this.#lastPictureMs < 0 ? 0 : Math.round((frame.timestamp - originUs) / 1000);
    this.#lastPictureMs = Math.max(timeMs, this.#lastPictureMs + 1);
    const timeUs = this.#lastPictureMs * 1000;
    const { keyFrame } = frame;
    return { kind: 'video', data: storedForm(frame), keyFrame, timeUs, durationUs: 0 };
  }

  /** The header cannot name a track before its first keyframe, so the sound so far is copied. */
  async #addVideo(firstPictures: Sample[]): Promise<void> {
    const old = await openFile(this.#file.path);
    try {
      const track = await old.input.getPrimaryAudioTrack();
      const packets = track && new EncodedPacketSink(track);
      this.#file = await this.#file.replace(async (file) => {
        const container = (this.#container = await this.#createContainer(file));
        const copy = new GaplessAudio();
        const batch = [...firstPictures];
        let packet = await packets?.getFirstPacket();
        for (; packet; packet = await packets?.getNextPacket(packet)) {
          if (batch.push(copy.append(packet.data)) < MAX_BATCH_SAMPLES) continue;
          await container.add(batch.splice(0), copy.endUs);
        }
        await container.add(batch, copy.endUs);
      });
    } finally {
      old.close();
    }
  }
}
