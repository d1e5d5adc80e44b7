import type { MediaKind } from '../../codecs/table';
import { addon } from '../../native/addon';
import type { NativeConnection, NativeTrack } from '../../native/binding';
import { domError, quote } from '../../platform/errors';
import type { Format } from '../../sdp/model';
import type { VideoEncoderStats } from './encoder-stats';
import { checkRid } from './rid';
import type { Track } from './track';

export type RTCDegradationPreference = 'balanced' | 'maintain-framerate' | 'maintain-resolution';

/** What one encoding of a sender needs from the source of its track. */
export interface EncodingConstraints {
  /** Present only in simulcast. */
  rid?: string;
  /** Whether it is the first encoding, the only one that a source without layers is sent on. */
  primary: boolean;
  /** The formats that the peer accepts, the preferred one first. */
  formats: Format[];
  scaleResolutionDownBy: number;
  maxFramerate?: number;
  scalabilityMode?: string;
  degradationPreference: RTCDegradationPreference;
}

/** Where one encoding gets its frames. */
export interface SourceOutput {
  readonly native: NativeTrack;
  /** What its encoder adds to `outbound-rtp`. */
  encoderStats?(): VideoEncoderStats | undefined;
  /** Called once, when the encoding no longer uses this output. */
  release?(): void;
}

/**
 * A track's source in the W3C sense, which its clones share: the frames of one receiver, or of a
 * local source such as an AudioSource.
 */
export class TrackSource {
  /** Its tracks that have not been stopped. */
  readonly tracks = new Set<Track>();
  muted = false;
  ended = false;
  /** The formats that its frames may have, the likeliest first. */
  formats: Format[] = [];
  /** Goes up when the formats or the layers change. */
  revision = 0;
  /** Whether it is given raw pictures or PCM, and encodes them itself. */
  readonly encodes: boolean = false;
  /** The public object of a local source, which its tracks keep from being collected. */
  owner: object | undefined;
  /** Fires `warning` on the receiving connection, or on the owner. */
  warn: (code: string, message: string) => void = () => {};
  /** The rids that the peer has announced. Undefined for a local source, which may write any. */
  announcedRids: string[] | undefined;
  /** The receiving connection, on whose I/O thread its native tracks live. */
  receivedBy: NativeConnection | undefined;
  #mainRid: string | undefined;
  #native: NativeTrack | undefined;
  readonly #layers = new Map<string, NativeTrack>();

  /** @param origin The time on the addon's clock from which readers' timestamps count. */
  constructor(
    readonly kind: MediaKind,
    readonly label: string,
    readonly origin: number,
    native?: NativeTrack,
  ) {
    this.#native = native;
  }

  /** Made on first use, since many receivers never receive. Not to be used after `end()`. */
  get native(): NativeTrack {
    return (this.#native ??= this.createLayer(undefined));
  }

  /** The simulcast layer that `native` carries, which readers get by default. */
  get mainRid(): string | undefined {
    return this.#mainRid;
  }

  set mainRid(rid: string | undefined) {
    if (rid === this.#mainRid) return;
    this.#mainRid = rid;
    this.#notify();
  }

  /** Each simulcast layer is a native track of its own, so one that nobody reads is dropped in C. */
  layer(rid: string | undefined): NativeTrack {
    if (rid === undefined || rid === this.#mainRid) return this.native;
    const known = this.#layers.get(rid);
    if (known) return known;
    const layer = this.createLayer(rid);
    this.#layers.set(rid, layer);
    this.#notify();
    return layer;
  }

  /**
   * Like `layer`, for a rid from the user. Throws if it is invalid or the peer does not send it.
   */
  readLayer(rid: string | undefined): NativeTrack {
    const announced = this.announcedRids;
    if (rid === undefined || announced?.includes(rid)) return this.layer(rid);
    if (!announced) return this.layer(checkRid(rid));
    const layers = announced.length > 0 ? `only ${announced.join(', ')}` : 'no simulcast';
    throw domError(
      'NotFoundError',
      `The track has no layer ${quote(rid)}: the peer sends ${layers}`,
    );
  }

  /** Like `layer`, but undefined if the peer no longer announces the rid. */
  findLayer(rid: string | undefined): NativeTrack | undefined {
    return rid === undefined || !this.announcedRids || this.#has(rid) ? this.layer(rid) : undefined;
  }

  /** Bounds the native tracks, since a peer may announce new rids in every offer. */
  closeWithdrawnLayers(): void {
    for (const [rid, layer] of this.#layers) {
      if (rid !== this.#mainRid && this.announcedRids?.includes(rid)) continue;
      layer.close();
      this.#layers.delete(rid);
      this.#notify();
    }
  }

  /**
   * A sender opens a new output whenever its track or constraints change, and then releases the old
   * one. This never creates a layer, since the rid may have been chosen by the peer.
   */
  openOutput({ rid, primary }: EncodingConstraints): SourceOutput | undefined {
    const exists = rid !== undefined && this.#has(rid);
    return exists || primary ? { native: this.layer(exists ? rid : undefined) } : undefined;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- subclasses need it
  protected createLayer(_rid: string | undefined): NativeTrack {
    return new addon.Track(this.kind, undefined, this.receivedBy);
  }

  /** For a subclass's constructor: closes the native track if `open` throws. */
  protected openOnNative<T>(open: (native: NativeTrack) => T): T {
    try {
      return open(this.native);
    } catch (error) {
      this.#native?.close();
      throw error;
    }
  }

  setFormats(formats: Format[]): void {
    this.formats = formats;
    this.#notify();
  }

  setMuted(muted: boolean): void {
    if (this.ended || this.muted === muted) return;
    this.muted = muted;
    for (const track of [...this.tracks]) track.announceMuted(muted);
  }

  /** Frees the native side at once. The tracks fire `ended` in a later task. */
  end(): void {
    if (this.ended) return;
    this.ended = true;
    for (const track of [...this.tracks]) track.sourceEnded();
    this.#native?.close();
    this.#native = undefined;
    for (const layer of this.#layers.values()) layer.close();
    this.#layers.clear();
  }

  #has(rid: string): boolean {
    return rid === this.#mainRid || this.#layers.has(rid);
  }

  #notify(): void {
    this.revision++;
    for (const track of this.tracks) track.notify();
  }
}
