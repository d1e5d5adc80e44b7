type Message = string | Uint8Array;

export interface MessageSink {
  transmit(message: Message): void;
  /** Everything that was added has been transmitted. */
  drained(): void;
  failed(reason: string): void;
}

/** A Blob is read asynchronously, so it and the messages sent after it wait here, in order. */
export class BlobQueue {
  readonly #sink: MessageSink;
  #waiting: (Message | Blob)[] = [];
  #added = 0;
  #transmitted = 0;
  /** By the count of messages that each waits for. */
  readonly #watchers = new Map<number, ((transmitted: boolean) => void)[]>();
  #cancelled = false;

  constructor(first: Blob, sink: MessageSink) {
    this.#sink = sink;
    this.add(first);
    this.#drain().catch((error: unknown) => {
      if (this.#cancelled) return;
      this.cancel();
      sink.failed(`A Blob could not be read: ${String(error)}`);
    });
  }

  add(message: Message | Blob): void {
    this.#waiting.push(message instanceof Uint8Array ? Buffer.from(message) : message);
    this.#added++;
  }

  /** Whether all that has been added so far is transmitted in the end. */
  async handedOver(): Promise<boolean> {
    if (this.#cancelled || this.#transmitted === this.#added) return !this.#cancelled;
    const watchers = this.#watchers.get(this.#added) ?? [];
    this.#watchers.set(this.#added, watchers);
    return new Promise((resolve) => watchers.push(resolve));
  }

  cancel(): void {
    this.#cancelled = true;
    this.#waiting = [];
    for (const count of this.#watchers.keys()) this.#tell(count, false);
  }

  #tell(count: number, transmitted: boolean): void {
    for (const watcher of this.#watchers.get(count) ?? []) watcher(transmitted);
    this.#watchers.delete(count);
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      for (const item of this.#waiting.splice(0)) {
        const message = item instanceof Blob ? new Uint8Array(await item.arrayBuffer()) : item;
        if (this.#cancelled) return;
        this.#sink.transmit(message);
        this.#tell(++this.#transmitted, true);
      }
    }
    this.#sink.drained();
  }
}
