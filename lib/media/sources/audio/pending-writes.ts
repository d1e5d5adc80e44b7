interface Write {
  bytes: Uint8Array;
  /** Kept here, since the bytes vanish if their owner transfers them. */
  size: number;
  offset: number;
  resolve: () => void;
  next?: Write;
}

/** The chunks that wait for room in a source's buffer, uncopied and in order. */
export class PendingWrites {
  /** The bytes that have yet to be taken, over all chunks. */
  bytes = 0;
  #first: Write | undefined;
  #last: Write | undefined;

  get bytesBehindFirst(): number {
    return this.#first ? this.bytes - (this.#first.size - this.#first.offset) : 0;
  }

  /** Resolves once the chunk, from `offset` on, has been taken or dropped. */
  add(bytes: Uint8Array, offset: number): Promise<void> {
    return new Promise((resolve) => {
      const write = { bytes, size: bytes.length, offset, resolve };
      if (this.#last) this.#last.next = write;
      this.#first ??= write;
      this.#last = write;
      this.bytes += write.size - offset;
    });
  }

  /** Passes the chunks to `take`, which returns how many bytes it took, until one does not fit. */
  flush(take: (bytes: Uint8Array) => number): void {
    for (let write = this.#first; write; write = this.#first = write.next) {
      const left = write.size - write.offset;
      const taken =
        write.bytes.length < write.size ? left : take(write.bytes.subarray(write.offset));
      write.offset += taken;
      this.bytes -= taken;
      if (taken < left) return;
      write.resolve();
    }
    this.#last = undefined;
  }

  drop(): void {
    this.flush(({ length }) => length);
  }
}
