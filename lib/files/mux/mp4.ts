/**
 * Fragmented MP4 (ISO 14496-12 section 8.8). mediabunny writes the header. The fragments are ours:
 * it would keep each in memory until the next keyframe, and in a call that may never come.
 */
import { Mp4OutputFormat } from 'mediabunny';
import { MEDIA_KINDS, type MediaKind } from '../../internal';
import { OPUS_RATE } from '../common/opus';
import { byteLength, muxExample, trackNumber, uint } from './container';
import type { Container, Layout, Sample } from './container';
import type { OutputFile } from './output-file';

const TIME_SCALES = { audio: OPUS_RATE, video: 90_000 };
const BOX_HEADER_BYTES = 8;
const BASE_IS_MOOF = 0x020000;
const WITH_64_BIT_TIME = 0x01000000;
const WITH_OFFSET_DURATIONS_SIZES_AND_FLAGS = 0x000701;
const RUN_ENTRY_BYTES = 12;
const KEY_SAMPLE = 0x02000000;
const DELTA_SAMPLE = 0x01010000;
/** Some players read a duration as signed. */
const MAX_DURATION_TICKS = 2 ** 31 - 1;
const MIN_PICTURE_US = 1000;

const u32 = (value: number) => uint(value, 4);
const ticks = (kind: MediaKind, timeUs: number) => Math.round((timeUs * TIME_SCALES[kind]) / 1e6);

function box(type: string, ...parts: Uint8Array[]): Buffer {
  return Buffer.concat([u32(BOX_HEADER_BYTES + byteLength(parts)), Buffer.from(type), ...parts]);
}

function duration({ kind, timeUs, durationUs }: Sample, untilUs: number): Buffer {
  const lengthUs = durationUs || Math.max(untilUs - timeUs, MIN_PICTURE_US);
  return u32(Math.min(ticks(kind, lengthUs), MAX_DURATION_TICKS));
}

interface LengthField {
  position: number;
  timeScale: number;
}

/** Adds the box that states the length of a fragmented file, and tells where that number lies. */
function withLength(moov: Buffer): LengthField & { bytes: Buffer } {
  const children: Buffer[] = [];
  let [position, timeScale] = [0, 0];
  for (let at = BOX_HEADER_BYTES; at < moov.length; at += moov.readUInt32BE(at)) {
    const type = moov.toString('latin1', at + 4, at + BOX_HEADER_BYTES);
    const body = moov.subarray(at + BOX_HEADER_BYTES, at + moov.readUInt32BE(at));
    const added = type === 'mvex' ? [box('mehd', u32(WITH_64_BIT_TIME), uint(0, 8))] : [];
    if (type === 'mvex') position = at + BOX_HEADER_BYTES + byteLength(added) - 8;
    if (type === 'mvhd') timeScale = body.readUInt32BE(body[0] === 1 ? 20 : 12);
    children.push(box(type, ...added, body));
  }
  return { bytes: box('moov', ...children), position, timeScale };
}

export class Mp4 implements Container {
  readonly #file: OutputFile;
  readonly #layout: Layout;
  readonly #length: LengthField;
  #fragments = 0;
  /** How long it lasts is known only later, and is then written where `position` says. */
  #lastPicture: { sample: Sample; position: number } | undefined;

  static async create(file: OutputFile, layout: Layout): Promise<Container> {
    let [ftyp, moov] = [Buffer.alloc(0), Buffer.alloc(0)];
    const format = new Mp4OutputFormat({
      fastStart: 'fragmented',
      onFtyp: (bytes) => (ftyp = Buffer.from(bytes)),
      onMoov: (bytes) => (moov = Buffer.from(bytes)),
    });
    await muxExample(format, layout, TIME_SCALES.video);
    const { bytes, position, timeScale } = withLength(moov);
    await file.append([ftyp, bytes]);
    return new Mp4(file, layout, { position: ftyp.length + position, timeScale });
  }

  private constructor(file: OutputFile, layout: Layout, length: LengthField) {
    this.#file = file;
    this.#layout = layout;
    this.#length = length;
  }

  async add(samples: Sample[], endUs: number): Promise<void> {
    const nextPicture = samples.find(({ kind }) => kind === 'video');
    if (this.#lastPicture) {
      const { sample, position } = this.#lastPicture;
      await this.#file.patch(position, duration(sample, nextPicture?.timeUs ?? endUs));
    }
    if (samples.length > 0) await this.#appendFragment(samples, endUs);
    const { position, timeScale } = this.#length;
    await this.#file.patch(position, uint(Math.round((endUs * timeScale) / 1e6), 8));
  }

  async #appendFragment(samples: Sample[], endUs: number): Promise<void> {
    // The video comes last, so its last entry ends the moof.
    const runs = MEDIA_KINDS.map((kind) => samples.filter((sample) => sample.kind === kind));
    this.#fragments++;
    const moofBytes = this.#moof(runs, 0, endUs).length;
    const moof = this.#moof(runs, moofBytes + BOX_HEADER_BYTES, endUs);
    const data = runs.flat().map((sample) => sample.data);
    const position = this.#file.size + moofBytes - RUN_ENTRY_BYTES;
    const mdatSize = u32(BOX_HEADER_BYTES + byteLength(data));
    await this.#file.append([moof, mdatSize, Buffer.from('mdat'), ...data]);
    const sample = samples.findLast(({ kind }) => kind === 'video');
    if (sample) this.#lastPicture = { sample, position };
  }

  #moof(runs: Sample[][], dataOffset: number, endUs: number): Buffer {
    const trackFragments: Buffer[] = [];
    for (const run of runs) {
      if (!run[0]) continue;
      const { kind, timeUs } = run[0];
      const entries = run.flatMap((sample, index) => [
        duration(sample, run[index + 1]?.timeUs ?? endUs),
        u32(sample.data.length),
        u32(sample.keyFrame ? KEY_SAMPLE : DELTA_SAMPLE),
      ]);
      const fields = [WITH_OFFSET_DURATIONS_SIZES_AND_FLAGS, run.length, dataOffset].map(u32);
      trackFragments.push(
        box(
          'traf',
          box('tfhd', u32(BASE_IS_MOOF), u32(trackNumber(this.#layout, kind))),
          box('tfdt', u32(WITH_64_BIT_TIME), uint(ticks(kind, timeUs), 8)),
          box('trun', ...fields, ...entries),
        ),
      );
      dataOffset += byteLength(run.map(({ data }) => data));
    }
    return box('moof', box('mfhd', u32(0), u32(this.#fragments)), ...trackFragments);
  }
}
