import { EncodedTrackSource } from './encoded-track-source';
import { checkWriteOptions, type EncodedWriteOptions } from './write-options';
import { codecOfMimeType, KNOWN_CODECS, type KnownCodec } from '../../../codecs/table';
import type { TrackEvent } from '../../../native/events';
import {
  checkBytes,
  checkInteger,
  optional,
  present,
  toDictionary,
  toInstance,
  toText,
} from '../../../platform/arguments';
import { domError, expected, quote } from '../../../platform/errors';
import { TypedEventTarget, type EventHandler } from '../../../platform/event-target';
import { defineEventTarget, fireWith } from '../../../platform/events';
import { internal } from '../../../platform/interface';
import { queueTask } from '../../../platform/tasks';
import type { WarningEvent } from '../../../platform/warning-event';
import { toBitratePolicy, type BitratePolicy } from '../bitrate-policy';
import { MediaClock } from '../media-clock';
import type { MediaStreamTrack } from '../../tracks/media-stream-track';
import { Track } from '../../tracks/track';

export type { EncodedWriteOptions };

export const MAX_CACHE_BYTES = 256 * 1024 * 1024;

export interface EncodedSourceOptions {
  /** 'video/' and H264, H265, VP8, VP9 or AV1, or 'audio/' and opus, PCMU or PCMA, in any case. */
  codec: string;
  /** The profile that it names picks among those that a viewer takes. */
  sdpFmtpLine?: string;
  /** For H.264 or H.265 frames that lack them: Annex B, length-prefixed, avcC or hvcC. */
  parameterSets?: ArrayBufferView | ArrayBuffer;
  clock?: MediaClock;
  /** Which viewer's estimate becomes the `bitrate` of `targetbitrate`. The default is 'median'. */
  bitratePolicy?: BitratePolicy;
  /**
   * Keeps up to this much video since the last keyframe, so that a new viewer need not wait for the
   * next. The default is 0.
   */
  cacheBytes?: number;
}

export interface KeyFrameRequestEvent extends Event {
  /** The layer that needs one, if it is written with a rid. */
  readonly rid?: string;
}

/** Bits per second, over all the viewers of a source. */
export interface TargetBitrateEvent extends Event {
  readonly bitrate: number;
  readonly minBitrate: number;
  readonly maxBitrate: number;
  /** The layer that it is for, if that is written with a rid. */
  readonly rid?: string;
}

export interface EncodedSourceEventMap {
  keyframerequest: KeyFrameRequestEvent;
  targetbitrate: TargetBitrateEvent;
  warning: WarningEvent;
}

const carriesFrames = ({ mimeType }: KnownCodec) => mimeType !== 'audio/telephone-event';

function findCodec(mimeType: unknown): KnownCodec {
  if (typeof mimeType !== 'string') throw new TypeError(expected('codec', 'a MIME type', mimeType));
  const found = codecOfMimeType(mimeType);
  if (found && carriesFrames(found)) return found;
  const types = KNOWN_CODECS.filter(carriesFrames).map((codec) => codec.mimeType);
  throw domError(
    'NotSupportedError',
    `The codec ${quote(mimeType)} is not one of ${types.join(', ')}`,
  );
}

/** Turns frames that are already encoded into a track, for any number of connections. */
export class EncodedSource extends TypedEventTarget<EncodedSourceEventMap> {
  declare onkeyframerequest: EventHandler<this, KeyFrameRequestEvent>;
  declare ontargetbitrate: EventHandler<this, TargetBitrateEvent>;
  declare onwarning: EventHandler<this, WarningEvent>;

  readonly #source: EncodedTrackSource;
  readonly #track: Track;
  readonly #bitratePolicy: BitratePolicy;
  readonly #warned = new Set<string>();

  constructor(options: EncodedSourceOptions) {
    super();
    const given = toDictionary(options, 'options');
    const { clock = new MediaClock(), bitratePolicy = 'median', cacheBytes = 0 } = given;
    const { mimeType, kind, name, offers, nalUnits } = findCodec(given.codec);
    const parameters = optional(given.sdpFmtpLine, toText);
    const parameterSets = optional(given.parameterSets, (sets) =>
      checkBytes(sets, 'parameterSets'),
    );
    if (parameterSets && !nalUnits) {
      throw new TypeError(`Only H.264 and H.265 have parameterSets, not ${mimeType}`);
    }
    checkInteger(cacheBytes, 0, MAX_CACHE_BYTES, 'cacheBytes');
    this.#bitratePolicy = toBitratePolicy(bitratePolicy);

    this.#source = new EncodedTrackSource({
      kind,
      format: { name, clockRate: offers[0].clockRate, parameters },
      native: { codec: mimeType, parameterSets, cacheBytes },
      sharedOffset: toInstance(clock, MediaClock, 'clock')[internal],
      onEvent: (event, rid) => this.#handle(event, rid),
    });
    this.#source.owner = this;
    this.#source.warn = (code, message) => this.#warnOnce(code, message);
    this.#track = new Track(this.#source);
  }

  get track(): MediaStreamTrack {
    return this.#track.api;
  }

  /**
   * Copies one whole frame. Returns false if it was dropped, because frames are being written
   * faster than they can be sent.
   */
  write(frame: ArrayBufferView | ArrayBuffer, options?: EncodedWriteOptions): boolean {
    const bytes = checkBytes(frame, 'frame');
    const given = checkWriteOptions(this.#source.kind, options);
    if (this.#source.ended) throw domError('InvalidStateError', 'The source is closed');
    return this.#source.write(bytes, given);
  }

  /** Ends the track and its clones. */
  close(): void {
    this.#source.end();
  }

  #warnOnce(code: string, message: string): void {
    if (this.#warned.has(code)) return;
    this.#warned.add(code);
    queueTask(() => fireWith<WarningEvent>(this, 'warning', { code, message }));
  }

  #handle(event: TrackEvent, rid: string | undefined): void {
    switch (event.type) {
      case 'keyframerequest':
        return fireWith<KeyFrameRequestEvent>(this, event.type, present({ rid }));
      case 'targetbitrate': {
        const { minBitrate, maxBitrate } = event;
        const bitrate = event[`${this.#bitratePolicy}Bitrate`];
        const fields = present({ bitrate, minBitrate, maxBitrate, rid });
        return fireWith<TargetBitrateEvent>(this, event.type, fields);
      }
    }
  }
}

defineEventTarget(EncodedSource, ['keyframerequest', 'targetbitrate', 'warning']);
