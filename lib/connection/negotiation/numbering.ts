/**
 * Payload types and header extension ids for an offer. A number keeps its meaning for the whole
 * session and in every bundled section (RFC 3264 section 8.3.2, RFC 8843 section 9.1.1).
 */
import { formatParameter } from '../../codecs/parameters';
import { formatKey, isRtx, type SupportedCodec } from '../../codecs/supported';
import type { Codec, Extension, Section } from '../../sdp/model';

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** 64 to 95 would be mistaken for RTCP (RFC 5761 section 4). */
const DYNAMIC_PAYLOAD_TYPES = [...range(96, 127), ...range(35, 63)];
/** Those that fit a one-byte header (RFC 8285 section 4.2). */
const EXTENSION_IDS = range(1, 14);

class NumberSpace {
  readonly #spare: number[];
  readonly #meanings = new Map<number, string>();
  readonly #numbers = new Map<string, number>();

  constructor(spare: number[]) {
    this.#spare = spare;
  }

  learn(meaning: string, number: number): void {
    if (this.#meanings.has(number)) return;
    this.#meanings.set(number, meaning);
    if (!this.#numbers.has(meaning)) this.#numbers.set(meaning, number);
  }

  /** Undefined if every number is taken. */
  assign(meaning: string, proposed: number): number | undefined {
    const number =
      this.#numbers.get(meaning) ?? [proposed, ...this.#spare].find((n) => !this.#meanings.has(n));
    if (number !== undefined) this.learn(meaning, number);
    return number;
  }
}

function rtxFor(payloadType: number | string | undefined): string {
  return `rtx for ${payloadType}`;
}

function meaningOf(codec: Codec): string {
  return isRtx(codec) ? rtxFor(formatParameter(codec, 'apt')) : formatKey(codec);
}

export type Numbered = Pick<Section, 'codecs' | 'extensions'>;

/** One entry for each number, with the meaning that the last of the sections gives it. */
export function mergeNumbers(sections: Numbered[]): Numbered {
  const codecs = sections.flatMap((section) => section.codecs);
  const extensions = sections.flatMap((section) => section.extensions);
  return {
    codecs: [...new Map(codecs.map((codec) => [codec.payloadType, codec])).values()],
    extensions: [...new Map(extensions.map((extension) => [extension.id, extension])).values()],
  };
}

export class Numbering {
  readonly #payloadTypes = new NumberSpace(DYNAMIC_PAYLOAD_TYPES);
  readonly #extensionIds = new NumberSpace(EXTENSION_IDS);

  /** Where two sections disagree, the earlier one counts. */
  constructor(sections: Numbered[]) {
    for (const { codecs, extensions } of sections) {
      for (const codec of codecs) this.#payloadTypes.learn(meaningOf(codec), codec.payloadType);
      for (const { uri, id } of extensions) this.#extensionIds.learn(uri, id);
    }
  }

  /** `kept`, and after them each of `wanted` that they lack and that a number can be found for. */
  codecs(kept: SupportedCodec[], wanted: SupportedCodec[]): SupportedCodec[] {
    const keys = new Set(kept.map(formatKey));
    const taken = new Set(kept.flatMap((codec) => [codec.payloadType, codec.rtxPayloadType]));
    const assign = (meaning: string, proposed: number | undefined) => {
      const number =
        proposed === undefined ? proposed : this.#payloadTypes.assign(meaning, proposed);
      return taken.has(number) ? undefined : number;
    };
    const added = wanted.flatMap((codec) => {
      if (keys.has(formatKey(codec))) return [];
      const payloadType = assign(formatKey(codec), codec.payloadType);
      if (payloadType === undefined) return [];
      const rtxPayloadType = assign(rtxFor(payloadType), codec.rtxPayloadType);
      return { ...codec, payloadType, rtxPayloadType };
    });
    return [...kept, ...added];
  }

  extensions(wanted: Extension[]): Extension[] {
    return wanted.flatMap(({ uri, id: proposed }) => {
      const id = this.#extensionIds.assign(uri, proposed);
      return id === undefined ? [] : { id, uri };
    });
  }
}
