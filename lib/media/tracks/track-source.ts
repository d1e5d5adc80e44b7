import type { MediaKind } from '../../codecs/supported';
import { addon } from '../../native/addon';
import type { NativeConnection, NativeTrack } from '../../native/binding';
import { domError, quote } from '../../platform/errors';
import type { Format } from '../../sdp/model';
import type { VideoEncoderStats } from './encoder-stats';
import { checkRid } from './rid';
import type { Track } from './track';

export type RTCDegradationPreference = 'balanced' | 'maintain-framerate' | 'maintain-resolution';

/** What one encoding of a sender asks of its track. */
export interface EncodingConstraints {
  /** Present only in simulcast. */
  rid?: string;
  /** The first encoding, which is all that a track without layers is sent on. */
  primary: boolean;
  /** Those that the peer takes, the preferred one first. */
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
  /** Called once, when the encoding has moved on. */
  release?(): void;
}

/** What a track and its clones have in common: the frames of one source or one receiver. */
export class TrackSource {
  /** Those that have not been stopped. */
  readonly tracks = new Set<Track>();
  muted = false;
  ended = false;
  /** The formats that its frames may have, the likeliest first. */
  formats: Format[] = [];
  /** Goes up when the formats or the layers change. */
  revision = 0;
  /** It is given raw pictures or PCM, and encodes them itself. */
  readonly encodes: boolean = false;
  /** Whatever must live for as long as one of the tracks does. */
  owner: object | undefined;
  /** Raises `warning` on the connection or the source that feeds it. */
  warn: (code: string, message: string) => void = () => {};
  /** The layers that a peer has announced. Undefined for a source, which may yet write any. */
  announcedRids: string[] | undefined;
  /** The connection that feeds it, on whose I/O thread its native tracks live. */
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

  /** The simulcast layer that `native` carries, for those who name none. */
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

  /** The layer that a user has named. */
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

  /** Undefined once the peer has withdrawn it. */
  findLayer(rid: string | undefined): NativeTrack | undefined {
    return rid === undefined || !this.announcedRids || this.#has(rid) ? this.layer(rid) : undefined;
  }

  /** A peer may rename its layers without end. */
  closeWithdrawnLayers(): void {
    for (const [rid, layer] of this.#layers) {
      if (rid !== this.#mainRid && this.announcedRids?.includes(rid)) continue;
      layer.close();
      this.#layers.delete(rid);
      this.#notify();
    }
  }

  /**
   * A sender asks again whenever the track or its constraints changes, and then releases the output before.
   * No layer is made for it, since its peer may have chosen the name.
   */
  openOutput({ rid, primary }: EncodingConstraints): SourceOutput | undefined {
    const exists = rid !== undefined && this.#has(rid);
    return exists || primary ? { native: this.layer(exists ? rid : undefined) } : undefined;
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- subclasses need it
  protected createLayer(_rid: string | undefined): NativeTrack {
    return new addon.Track(this.kind, undefined, this.receivedBy);
  }

  /** For a subclass's constructor, which leaves nothing behind if it fails. */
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
