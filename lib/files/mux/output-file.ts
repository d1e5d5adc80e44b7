import { randomUUID } from 'node:crypto';
import { open, realpath, rename, stat, unlink, type FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { MediaFileError } from '../common/media-file-error';
import { reasonOf, showPath, systemCode } from '../common/paths';

export function writeError(path: string, cause: unknown): MediaFileError {
  if (cause instanceof MediaFileError) return cause;
  const name = showPath(path);
  switch (systemCode(cause)) {
    case 'EEXIST':
      return new MediaFileError('exists', `${name} exists already`, { cause });
    case 'ENOENT':
      return new MediaFileError('not-found', `The folder of ${name} does not exist`, { cause });
    case 'ENOSPC':
    case 'EDQUOT':
      return new MediaFileError('disk-full', `${name} cannot grow: the disk is full`, { cause });
    default: {
      const message = `${name} cannot be written: ${reasonOf(cause)}`;
      return new MediaFileError('unwritable', message, { cause });
    }
  }
}

/** A file that grows by whole pieces, so that it makes sense whenever writing stops. */
export class OutputFile {
  size = 0;
  #path: string;
  readonly #handle: FileHandle;
  /** What is to be overwritten stays until there is something to take its place. */
  #holdsOldFile = false;

  static async create(path: string, overwrite: boolean): Promise<OutputFile> {
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile()) throw new Error('it is not a regular file');
    const replaces = overwrite && existing !== undefined;
    const handle = await open(path, replaces ? 'r+' : overwrite ? 'w' : 'wx');
    const file = new OutputFile(await realpath(path).catch(() => path), handle);
    file.#holdsOldFile = replaces;
    return file;
  }

  private constructor(path: string, handle: FileHandle) {
    this.#path = path;
    this.#handle = handle;
  }

  get path(): string {
    return this.#path;
  }

  async append(parts: Uint8Array[]): Promise<void> {
    const bytes = Buffer.concat(parts);
    if (this.#holdsOldFile) await this.#handle.truncate(0);
    this.#holdsOldFile = false;
    try {
      await this.patch(this.size, bytes);
    } catch (error) {
      await this.#handle.truncate(this.size).catch(() => {});
      throw error;
    }
    this.size += bytes.length;
  }

  async patch(position: number, bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length;) {
      at += (await this.#handle.write(bytes, at, bytes.length - at, position + at)).bytesWritten;
    }
  }

  /** Fills another file, which takes this one's place only once `fill` has succeeded. */
  async replace(fill: (next: OutputFile) => Promise<void>): Promise<OutputFile> {
    const path = join(dirname(this.#path), `.${randomUUID()}.part`);
    const { mode } = await this.#handle.stat();
    const next = new OutputFile(path, await open(path, 'wx', mode & 0o777));
    try {
      await fill(next);
      await rename(path, this.#path);
    } catch (error) {
      next.size = 0;
      await next.close();
      throw error;
    }
    next.#path = this.#path;
    await this.close(false);
    return next;
  }

  /** Some file systems report a full disk only now. */
  sync(): Promise<void> {
    return this.#handle.datasync();
  }

  /** An empty file is no recording, and would only stand in the way of the next try. */
  async close(removeIfEmpty = true): Promise<void> {
    await this.#handle.close().catch(() => {});
    if (removeIfEmpty && this.size === 0 && !this.#holdsOldFile)
      await unlink(this.#path).catch(() => {});
  }
}
