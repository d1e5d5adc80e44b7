import { opusDurationUs } from '../../internal';
import type { EncodedPacket } from 'mediabunny';
import { awaitDelivery, nowUs, sleepUntil } from '../common/time';
import type { ByteSource } from '../demux/byte-source';
import type { FoundTrack } from './inspect';
import type { TrackWriter } from './track-writers';

/** Later than this, the clock is set back. To catch up would flood the viewers' links. */
const MAX_LATENESS_US = 1_000_000;
/** For a lone picture whose length the file does not give. */
const DEFAULT_FRAME_US = 40_000;
/** The end of a track discards the frames that are still on their way out. */
const LINGER_US = 200_000;

export interface PlayedTrack extends FoundTrack {
  writer: TrackWriter;
}

export interface PlaybackSettings {
  /** The timestamp at which the file begins, in seconds. */
  start: number;
  loop: boolean;
  pace: boolean;
  signal: AbortSignal;
}

/** Moves the packets of each track to its writer when their time comes. */
export class Playback {
  positionUs = 0;
  readonly #source: ByteSource;
  readonly #tracks: PlayedTrack[];
  readonly #settings: PlaybackSettings;
  /** When the present pass through the file began. */
  #originUs = 0;

  constructor(source: ByteSource, tracks: PlayedTrack[], settings: PlaybackSettings) {
    this.#source = source;
    this.#tracks = tracks;
    this.#settings = settings;
  }

  async run(): Promise<void> {
    const { loop, pace, signal } = this.#settings;
    this.#originUs = nowUs();
    let lengthUs: number;
    do {
      lengthUs = Math.max(...(await Promise.all(this.#tracks.map((track) => this.#play(track)))));
      this.#originUs += lengthUs;
    } while (loop && !signal.aborted);

    for (const { writer } of this.#tracks) await writer.drain?.();
    await sleepUntil(Math.max(pace ? this.#originUs : 0, nowUs()) + LINGER_US, signal);
    if (signal.aborted) return;
    this.positionUs = lengthUs;
    await awaitDelivery();
  }

  /** Plays a track once, and returns where it ends. */
  async #play({ info, track, packets, first, writer }: PlayedTrack): Promise<number> {
    const { start, pace, signal } = this.#settings;
    const readAfter = (last?: EncodedPacket) =>
      this.#source.read(track, () =>
        last ? packets.getNextPacket(last) : packets.getFirstPacket(),
      );
    let endUs = 0;
    let lastUs: number | undefined;
    for (let packet = first ?? (await readAfter()); packet; packet = await readAfter(packet)) {
      const positionUs = (packet.timestamp - start) * 1e6;
      const latenessUs = nowUs() - this.#originUs - positionUs;
      if (pace && latenessUs > MAX_LATENESS_US) this.#originUs += latenessUs;
      const timeUs = this.#originUs + positionUs;
      if (pace) await sleepUntil(timeUs - writer.leadUs, signal);
      if (signal.aborted) break;
      await writer.write(packet.data, timeUs);

      this.positionUs = Math.max(0, positionUs - writer.leadUs);
      // A file may trim its last Opus packet, but all of it is sent.
      const durationUs =
        info.codec === 'audio/opus' ? opusDurationUs(packet.data) : packet.duration * 1e6;
      const stepUs = lastUs === undefined ? 0 : Math.max(0, positionUs - lastUs);
      endUs = Math.max(endUs, positionUs + (durationUs || stepUs || DEFAULT_FRAME_US));
      lastUs = positionUs;
    }
    return endUs;
  }
}
