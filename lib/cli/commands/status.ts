/** The figures of the status line. */
import type { RTCPeerConnection } from '../../api';

export function formatDuration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  const [hours, ...rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  return [hours, ...rest.map((part) => String(part).padStart(2, '0'))].join(':');
}

export function formatBytes(bytes: number): string {
  return bytes < 1e6 ? `${Math.round(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function countViewers(count: number): string {
  return `${count} viewer${count === 1 ? '' : 's'}`;
}

/** Measures the media that some connections send or receive. */
export class Meter {
  readonly #startMs = performance.now();
  readonly #lastBytes = new WeakMap<RTCPeerConnection, number>();
  #lastMs = this.#startMs;

  /** The time since the start, `details`, and the rate since the call before. */
  async describe(connections: RTCPeerConnection[], ...details: string[]): Promise<string> {
    const growths = await Promise.all(connections.map((each) => this.#growthOf(each)));
    const nowMs = performance.now();
    const kbits = (8 * growths.reduce((sum, bytes) => sum + bytes, 0)) / (nowMs - this.#lastMs);
    this.#lastMs = nowMs;
    const rate = `${Math.round(kbits || 0).toLocaleString('en')} kbit/s`;
    return [formatDuration(nowMs - this.#startMs), ...details, rate].join(' · ');
  }

  async #growthOf(connection: RTCPeerConnection): Promise<number> {
    let bytes = 0;
    for (const entry of (await connection.getStats()).values()) {
      if (entry.type === 'outbound-rtp') bytes += entry.bytesSent;
      if (entry.type === 'inbound-rtp') bytes += entry.bytesReceived;
    }
    const growth = bytes - (this.#lastBytes.get(connection) ?? bytes);
    this.#lastBytes.set(connection, bytes);
    return Math.max(0, growth);
  }
}
