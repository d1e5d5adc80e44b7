import { codecOfMimeType, type MimeType } from '../../../codecs/table';
import { addon } from '../../../native/addon';
import { MAX_FRAME_BYTES, NAL_POSITION_BYTES, type NativeEnum } from '../../../native/contract';
import { checkBytes, toDictionary } from '../../../platform/arguments';
import { expected } from '../../../platform/errors';

const START_CODE = Buffer.of(0, 0, 1);
/** A chunk is taken in pieces, so that its size does not decide what is held. */
const PIECE_BYTES = 64 * 1024;

export interface FrameSplitterOptions {
  /** 'video/H264' or 'video/H265', in any case. */
  codec: string;
}

/** Cuts a raw H.264 or H.265 byte stream (Annex B) into the frames that `EncodedSource` takes. */
export class FrameSplitter {
  readonly #codec: MimeType;
  readonly #ready: Buffer[] = [];
  #buffer = Buffer.alloc(0);
  // Offsets into the buffer: the current frame starts, the search goes on, and the data ends.
  #start = 0;
  #searched = 0;
  #end = 0;
  /** Where the next frame starts, unless another slice of this one turns up. */
  #nextStart: number | undefined;
  /** A stream may be joined in mid-picture, and such a remnant is left out. */
  #holding: 'remnant' | 'prefixes' | 'picture' = 'remnant';
  #overflowed = false;

  constructor(options: FrameSplitterOptions) {
    const { codec } = toDictionary(options, 'options');
    const found = typeof codec === 'string' ? codecOfMimeType(codec) : undefined;
    if (!found?.nalUnits)
      throw new TypeError(expected('codec', "'video/H264' or 'video/H265'", codec));
    this.#codec = found.mimeType;
  }

  /**
   * Copies a chunk, which may be cut anywhere, and returns the frames that it completes. A frame is
   * complete when the next begins. One of more than 8 MiB is left out with a `RangeError`, and the
   * frames around it come with the next call.
   */
  push(chunk: ArrayBufferView | ArrayBuffer): Buffer[] {
    const bytes = checkBytes(chunk, 'chunk');
    this.#overflowed = false;
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      this.#append(bytes.subarray(at, at + PIECE_BYTES));
      this.#search();
    }
    this.#checkOverflow();
    return this.#ready.splice(0);
  }

  /** Ends the stream and returns its last frame, if any. Another stream may follow. */
  flush(): Buffer[] {
    this.#overflowed = false;
    this.#cut(this.#nextStart ?? this.#end);
    this.#buffer = Buffer.alloc(0);
    this.#start = this.#searched = this.#end = 0;
    this.#holding = 'remnant';
    this.#checkOverflow();
    return this.#ready.splice(0);
  }

  /** The frames of a whole stream, such as a child process's `stdout`. */
  async *frames(
    stream: AsyncIterable<ArrayBufferView | ArrayBuffer>,
  ): AsyncGenerator<Buffer, void, undefined> {
    try {
      for await (const chunk of stream) yield* this.push(chunk);
      yield* this.flush();
    } finally {
      this.#holding = 'remnant';
      this.#start = this.#end;
      this.flush();
    }
  }

  #append(piece: Uint8Array): void {
    if (this.#end + piece.length > this.#buffer.length) {
      const held = this.#buffer.subarray(this.#start, this.#end);
      // With as much room again, each byte is moved a bounded number of times.
      const wanted = 2 * held.length + PIECE_BYTES;
      if (wanted > this.#buffer.length) this.#buffer = Buffer.allocUnsafe(wanted);
      this.#end = held.copy(this.#buffer);
      this.#searched -= this.#start;
      if (this.#nextStart !== undefined) this.#nextStart -= this.#start;
      this.#start = 0;
    }
    this.#buffer.set(piece, this.#end);
    this.#end += piece.length;
  }

  #search(): void {
    const searchable = this.#buffer.subarray(0, Math.max(0, this.#end - NAL_POSITION_BYTES));
    for (let at; (at = searchable.indexOf(START_CODE, this.#searched)) !== -1;) {
      this.#searched = at + START_CODE.length;
      const unitStart = at > this.#start && searchable[at - 1] === 0 ? at - 1 : at;
      this.#take(addon.nalPosition(this.#codec, this.#buffer, this.#searched), unitStart);
    }
    this.#searched = Math.max(this.#searched, searchable.length - START_CODE.length + 1);

    if (this.#searched - (this.#nextStart ?? this.#start) > MAX_FRAME_BYTES + 1) {
      if (this.#nextStart !== undefined) this.#cut(this.#nextStart);
      this.#cut(this.#searched);
      this.#holding = 'remnant';
    }
  }

  #take(position: NativeEnum<'nalPosition'>, at: number): void {
    if (position === 'suffix') return;
    if (this.#holding !== 'prefixes') {
      this.#nextStart = position === 'later-slice' ? undefined : (this.#nextStart ?? at);
      if (this.#nextStart !== undefined && position !== 'prefix') this.#cut(this.#nextStart);
    }
    if (this.#holding !== 'prefixes') return;
    if (position === 'first-slice') this.#holding = 'picture';
    if (position === 'later-slice') this.#holding = 'remnant';
  }

  #cut(at: number): void {
    if (at - this.#start > MAX_FRAME_BYTES) {
      this.#overflowed = true;
    } else if (this.#holding === 'picture') {
      this.#ready.push(Buffer.from(this.#buffer.subarray(this.#start, at)));
    }
    this.#start = at;
    this.#nextStart = undefined;
    this.#holding = 'prefixes';
  }

  #checkOverflow(): void {
    if (!this.#overflowed) return;
    throw new RangeError(
      'No frame ended within 8 MiB. The stream must be raw H.264 or H.265, without a container',
    );
  }
}
