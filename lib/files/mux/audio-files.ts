/** Ogg and WAV, which hold one track and which mediabunny writes as they come. */
import {
  EncodedAudioPacketSource,
  EncodedPacket,
  OggOutputFormat,
  WavOutputFormat,
  type Output,
  type OutputFormat,
} from 'mediabunny';
import {
  byteLength,
  createOutput,
  OPUS_FORMAT,
  type AudioFormat,
  type Container,
  type PcmLayout,
  type Sample,
} from './container';
import type { OutputFile } from './output-file';

const OGG_PAGE_SECONDS = 0.25;
const WAV_HEADER_BYTES = 44;
const RIFF_SIZE_POSITION = 4;
const MAX_WAV_BYTES = 2 ** 32 - 1;

class AudioFile implements Container {
  readonly #written: Uint8Array[] = [];
  readonly #output: Output;
  readonly #source: EncodedAudioPacketSource;
  readonly #decoderConfig: AudioDecoderConfig;
  readonly #started: Promise<void>;

  constructor(
    protected readonly file: OutputFile,
    format: OutputFormat,
    { codec, decoderConfig }: Omit<AudioFormat, 'example'>,
  ) {
    this.#output = createOutput(format, this.#written);
    this.#source = new EncodedAudioPacketSource(codec);
    this.#decoderConfig = decoderConfig;
    this.#output.addAudioTrack(this.#source);
    this.#started = this.#output.start();
  }

  async add(samples: Sample[]): Promise<void> {
    await this.#started;
    for (const { data, timeUs, durationUs } of samples) {
      const packet = new EncodedPacket(data, 'key', timeUs / 1e6, durationUs / 1e6);
      await this.#source.add(packet, { decoderConfig: this.#decoderConfig });
    }
    await this.flush();
  }

  async finish(): Promise<void> {
    await this.#output.finalize();
    await this.flush();
  }

  protected flush(): Promise<void> {
    return this.file.append(this.#written.splice(0));
  }
}

export class Ogg extends AudioFile {
  constructor(file: OutputFile) {
    const format = new OggOutputFormat({ maximumPageDuration: OGG_PAGE_SECONDS });
    super(file, format, OPUS_FORMAT);
  }
}

export class Wav extends AudioFile {
  constructor(file: OutputFile, { sampleRate, channels }: PcmLayout) {
    const format = new WavOutputFormat({ appendOnly: true });
    const codec = 'pcm-s16';
    super(file, format, {
      codec,
      decoderConfig: { codec, sampleRate, numberOfChannels: channels },
    });
  }

  override add(samples: Sample[]): Promise<void> {
    if (this.file.size + byteLength(samples.map(({ data }) => data)) >= MAX_WAV_BYTES) {
      return Promise.reject(new Error('a WAV file holds at most 4 GiB'));
    }
    return super.add(samples);
  }

  /** Many programs believe the two sizes in the header, so they are kept true throughout. */
  protected override async flush(): Promise<void> {
    await super.flush();
    if (this.file.size < WAV_HEADER_BYTES) return;
    for (const position of [RIFF_SIZE_POSITION, WAV_HEADER_BYTES - 4]) {
      const rest = Buffer.alloc(4);
      rest.writeUInt32LE(this.file.size - position - rest.length);
      await this.file.patch(position, rest);
    }
  }
}
