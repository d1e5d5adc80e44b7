import type { MediaStreamTrack } from '../../api';

/** Enough for a 10 s group of pictures at 12 Mbit/s, so that a new viewer need not wait. */
export const CACHE_BYTES = 16 * 1024 * 1024;

export interface Input {
  /** They stay the same for as long as the input is open. */
  readonly tracks: MediaStreamTrack[];
  /** What is done to each track, such as 'h264 copied'. */
  readonly treatments: string[];
  /** Whether it is waiting for a camera to come back. */
  readonly interrupted?: boolean;
  /** Called once. Settles at the input's end, or when the command is stopped. */
  play(): Promise<void>;
  close(): void;
}
