import type { StreamFacts } from '../native/source';
import type { Format } from '../sdp/model';

/** What a codec's `a=fmtp` parameters mean. Every format that these are given is of that codec. */
export interface ProfileRules {
  /** The one that names the profile. */
  parameter: string;
  /** Those of a section's formats that we can carry. */
  usable<F extends Format>(listed: F[]): F[];
  /** Equal for two formats that mean the same, however they are spelled. */
  key(format: Format): string;
  /** The parameters with which we answer an offered format. */
  answer(offered: Format): string | undefined;
  /** The parameters of a stream, from its own headers. */
  stated(facts: StreamFacts): string | undefined;
  /** 0 when the decoder has the very profile of the stream, and more the worse it suits. */
  distance(stream: Format, decoder: Format): number;
  /** Levels are left aside, as browsers play well above the one that they name. */
  canDecode(stream: Format, decoder: Format): boolean;
  /** The profile, for a message. */
  describe(format: Format): string;
}
