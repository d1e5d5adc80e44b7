/**
 * WebM and Matroska (RFC 9559). mediabunny describes the tracks. The clusters are ours, for the
 * reason given in mp4.ts, and so is a segment that is valid before it is finished.
 */
import { MkvOutputFormat, WebMOutputFormat } from 'mediabunny';
import { byteLength, muxExample, trackNumber, uint } from './container';
import type { Container, Layout, Sample } from './container';
import type { OutputFile } from './output-file';

const IDS = {
  Segment: '18538067',
  Void: 'ec',
  SeekHead: '114d9b74',
  Seek: '4dbb',
  SeekID: '53ab',
  SeekPosition: '53ac',
  Info: '1549a966',
  TimestampScale: '2ad7b1',
  MuxingApp: '4d80',
  WritingApp: '5741',
  Duration: '4489',
  Tracks: '1654ae6b',
  Cluster: '1f43b675',
  Timestamp: 'e7',
  SimpleBlock: 'a3',
  Cues: '1c53bb6b',
  CuePoint: 'bb',
  CueTime: 'b3',
  CueTrackPositions: 'b7',
  CueTrack: 'f7',
  CueClusterPosition: 'f1',
};

const UNKNOWN_SIZE = Buffer.from('01ffffffffffffff', 'hex');
const NANOSECONDS_PER_TICK = 1_000_000;
const KEYFRAME_FLAG = 0x80;
const MAX_CLUSTER_MS = 5000;
const FIRST_CUE_SPACING_MS = 1000;
/** With this many, every second one is dropped, and the spacing doubles. */
const MAX_CUES = 16_384;

const id = (name: keyof typeof IDS) => Buffer.from(IDS[name], 'hex');
const toMs = (timeUs: number) => Math.round(timeUs / 1000);

function size(value: number, length = Math.ceil(Math.log2(value + 2) / 7)): Buffer {
  const bytes = uint(value, 8).subarray(8 - length);
  bytes.writeUInt8(bytes.readUInt8() | (0x100 >> length));
  return bytes;
}

function element(name: keyof typeof IDS, parts: Uint8Array[]): Uint8Array[] {
  return [id(name), size(byteLength(parts)), ...parts];
}

function number(name: keyof typeof IDS, value: number): Uint8Array[] {
  return element(name, [uint(value, 8)]);
}

function float(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(value);
  return bytes;
}

function seekHead(cuesPosition: number): Buffer {
  const seek = [...element('SeekID', [id('Cues')]), ...number('SeekPosition', cuesPosition)];
  return Buffer.concat(element('SeekHead', element('Seek', seek)));
}

/** The EBML header and the Tracks element. */
async function describe(layout: Layout, webm: boolean): Promise<[Uint8Array, Uint8Array]> {
  let ebml = Buffer.alloc(0);
  let segment = Buffer.alloc(0);
  const format = new (webm ? WebMOutputFormat : MkvOutputFormat)({
    appendOnly: true,
    onEbmlHeader: (bytes) => (ebml = Buffer.from(bytes)),
    onSegmentHeader: (bytes) => (segment = Buffer.from(bytes)),
  });
  await muxExample(format, layout);
  return [ebml, segment.subarray(segment.indexOf(id('Tracks')))];
}

export class Matroska implements Container {
  readonly #file: OutputFile;
  readonly #layout: Layout;
  /** Positions within the segment count from here. */
  #segmentStart = 0;
  #durationPosition = 0;
  #cues: { timeMs: number; position: number }[] = [];
  #cueSpacingMs = FIRST_CUE_SPACING_MS;

  static async create(file: OutputFile, layout: Layout, webm: boolean): Promise<Container> {
    const matroska = new Matroska(file, layout);
    await matroska.#writeHeader(webm);
    return matroska;
  }

  private constructor(file: OutputFile, layout: Layout) {
    this.#file = file;
    this.#layout = layout;
  }

  async add(samples: Sample[], endUs: number): Promise<void> {
    const clusters: { first: Sample; blocks: Uint8Array[] }[] = [];
    for (const sample of samples) {
      let cluster = clusters.at(-1);
      const isKeyPicture = sample.kind === 'video' && sample.keyFrame;
      if (!cluster || isKeyPicture || toMs(sample.timeUs - cluster.first.timeUs) > MAX_CLUSTER_MS) {
        clusters.push((cluster = { first: sample, blocks: [] }));
      }
      const track = size(trackNumber(this.#layout, sample.kind));
      const offset = uint(toMs(sample.timeUs) - toMs(cluster.first.timeUs), 2);
      const flags = uint(sample.keyFrame ? KEYFRAME_FLAG : 0, 1);
      cluster.blocks.push(...element('SimpleBlock', [track, offset, flags, sample.data]));
    }

    let position = this.#file.size - this.#segmentStart;
    const parts = clusters.flatMap(({ first, blocks }) => {
      const cluster = element('Cluster', [...number('Timestamp', toMs(first.timeUs)), ...blocks]);
      if (first.keyFrame && trackNumber(this.#layout, first.kind) === 1) {
        this.#addCue(toMs(first.timeUs), position);
      }
      position += byteLength(cluster);
      return cluster;
    });
    await this.#file.append(parts);
    await this.#file.patch(this.#durationPosition, float(Math.max(endUs / 1000, 1)));
  }

  async finish(): Promise<void> {
    const points = this.#cues.map(({ timeMs, position }) => {
      const place = [...number('CueTrack', 1), ...number('CueClusterPosition', position)];
      const point = [...number('CueTime', timeMs), ...element('CueTrackPositions', place)];
      return Buffer.concat(element('CuePoint', point));
    });
    const cuesPosition = this.#file.size - this.#segmentStart;
    await this.#file.append(element('Cues', points));
    const segmentSize = size(this.#file.size - this.#segmentStart, UNKNOWN_SIZE.length);
    const start = Buffer.concat([segmentSize, seekHead(cuesPosition)]);
    await this.#file.patch(this.#segmentStart - segmentSize.length, start);
  }

  async #writeHeader(webm: boolean): Promise<void> {
    const [ebml, tracks] = await describe(this.#layout, webm);
    const app = [Buffer.from('weir-rtc')];
    const duration = float(1);
    const opening = [ebml, id('Segment'), UNKNOWN_SIZE];
    const header = [
      ...opening,
      // Room for the SeekHead, less the Void's own id and size.
      ...element('Void', [Buffer.alloc(seekHead(0).length - 2)]),
      ...element('Info', [
        ...number('TimestampScale', NANOSECONDS_PER_TICK),
        ...element('MuxingApp', app),
        ...element('WritingApp', app),
        ...element('Duration', [duration]),
      ]),
    ];
    this.#segmentStart = byteLength(opening);
    this.#durationPosition = byteLength(header) - duration.length;
    await this.#file.append([...header, tracks]);
  }

  #addCue(timeMs: number, position: number): void {
    if (timeMs - (this.#cues.at(-1)?.timeMs ?? -Infinity) < this.#cueSpacingMs) return;
    if (this.#cues.push({ timeMs, position }) < MAX_CUES) return;
    this.#cues = this.#cues.filter((_, index) => index % 2 === 0);
    this.#cueSpacingMs *= 2;
  }
}
