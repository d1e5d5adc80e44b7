import { open, type FileHandle } from 'node:fs/promises';
import { CustomSource, type Input, type InputTrack } from 'mediabunny';
import { MediaFileError } from '../common/media-file-error';
import { reasonOf, showPath, systemCode } from '../common/paths';
import { demux, type ByteSource } from './byte-source';
import { declaredSize } from './declared-size';
import { StreamSource } from './stream-source';
import { patchWavHeader } from './wav-header';

const CACHE_BYTES = 4 * 1024 * 1024;
const HEAD_BYTES = 64 * 1024;

function readError(name: string, cause: unknown): MediaFileError {
  if (cause instanceof MediaFileError) return cause;
  return systemCode(cause) === 'ENOENT' || systemCode(cause) === 'ENOTDIR'
    ? new MediaFileError('not-found', `${name} does not exist`, { cause })
    : new MediaFileError('unreadable', `${name} cannot be read: ${reasonOf(cause)}`, { cause });
}

class FileSource implements ByteSource {
  readonly seekable = true;
  readonly input: Input;
  readonly #handle: FileHandle;
  readonly #size: number;
  #head: Buffer = Buffer.alloc(0);

  constructor(
    readonly name: string,
    handle: FileHandle,
    size: number,
  ) {
    this.#handle = handle;
    this.#size = size;
    const source = new CustomSource({
      getSize: () => size,
      read: (start, end) => this.#readExactly(start, end),
      prefetchProfile: 'fileSystem',
      maxCacheSize: CACHE_BYTES,
      handleUnhandledError() {},
    });
    this.input = demux(source);
  }

  async check(allowTruncated: boolean): Promise<void> {
    if (this.#size === 0) throw new MediaFileError('truncated', `${this.name} is empty`);
    this.#head = patchWavHeader(await this.#readAt(0, HEAD_BYTES));
    const size = await declaredSize(this.#head, this.#readAt, this.#size);
    if (size <= this.#size || (allowTruncated && size < Infinity)) return;
    const detail =
      size < Infinity ? `it has ${this.#size} of ${size} bytes` : 'its index (moov) is missing';
    throw new MediaFileError('truncated', `${this.name} is truncated: ${detail}`);
  }

  read<T>(_track: InputTrack, read: () => Promise<T>): Promise<T> {
    return read();
  }

  close(): void {
    this.input.dispose();
    this.#handle.close().catch(() => {});
  }

  readonly #readAt = async (position: number, length: number): Promise<Buffer> => {
    const bytes = Buffer.alloc(Math.max(0, Math.min(length, this.#size - position)));
    for (let at = 0; at < bytes.length;) {
      const { bytesRead } = await this.#handle.read(bytes, at, bytes.length - at, position + at);
      if (bytesRead === 0) {
        throw new MediaFileError('truncated', `${this.name} was truncated while it was being read`);
      }
      at += bytesRead;
    }
    return bytes;
  };

  async #readExactly(start: number, end: number): Promise<Uint8Array> {
    try {
      const bytes = await this.#readAt(start, end - start);
      bytes.set(this.#head.subarray(start, end));
      return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    } catch (error) {
      throw readError(this.name, error);
    }
  }
}

/** A path that names a pipe, such as /dev/stdin, is read as a stream. */
export async function openFile(
  path: string,
  { allowTruncated = false, pace = true } = {},
): Promise<ByteSource> {
  const name = showPath(path);
  let handle: FileHandle | undefined;
  try {
    handle = await open(path);
    const stats = await handle.stat();
    if (stats.isDirectory()) throw new MediaFileError('unreadable', `${name} is a directory`);
    if (!stats.isFile()) return new StreamSource(name, handle.createReadStream(), pace);
    const source = new FileSource(name, handle, stats.size);
    await source.check(allowTruncated);
    return source;
  } catch (error) {
    await handle?.close();
    throw readError(name, error);
  }
}
