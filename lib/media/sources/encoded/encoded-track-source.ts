import { namesProfile, statedFormat } from '../../../codecs/stream-profile';
import type { MediaKind } from '../../../codecs/table';
import {
  TrackSource,
  type EncodingConstraints,
  type SourceOutput,
} from '../../tracks/track-source';
import type { SharedOffset } from '../media-clock';
import { Timeline } from '../timeline';
import { addon } from '../../../native/addon';
import type { NativeTrack } from '../../../native/binding';
import type { TrackEvent } from '../../../native/events';
import type { CachingSourceSettings, StreamFacts } from '../../../native/source';
import { quote } from '../../../platform/errors';
import { MAX_SIMULCAST_LAYERS, type Format } from '../../../sdp/model';
import { OVERRUN, profileWarning, streamWarnings } from './warnings';
import { SourceLayer } from './source-layer';
import type { Write } from './write-options';

export interface EncodedTrackSourceSettings {
  kind: MediaKind;
  /** With the parameters that the user gave, if any. */
  format: Format;
  native: CachingSourceSettings;
  sharedOffset: SharedOffset;
  onEvent: (event: TrackEvent, rid: string | undefined) => void;
}

/** The frames of an `EncodedSource`, in their layers. */
export class EncodedTrackSource extends TrackSource {
  readonly #settings: EncodedTrackSourceSettings;
  /** Gets the writes without a rid. If the very first write has a rid, it is that rid's layer. */
  readonly #main: SourceLayer;
  readonly #named = new Map<string, SourceLayer>();
  readonly #timelines = new Map<string | undefined, Timeline>();
  #stated: Format | undefined;
  #written = false;

  constructor(settings: EncodedTrackSourceSettings) {
    const { kind, format, onEvent } = settings;
    const main = new SourceLayer(kind, settings.native, (event) => onEvent(event, this.mainRid));
    super(kind, `${kind}/${format.name} source`, addon.now(), main.native);
    this.#settings = settings;
    this.#main = main;
    this.setFormats([format]);
    this.#followStream(main);
  }

  /** Bytes that are refused leave no layer behind, and do not move the timeline. */
  write(bytes: Uint8Array, given: Write): boolean {
    const { rid, timestamp } = given;
    const isMain = rid === undefined || rid === this.mainRid || !this.#written;
    const named = rid === undefined ? undefined : this.#named.get(rid);
    const layer = isMain ? this.#main : (named ?? this.#newLayer(rid));
    const timeline = this.#timelines.get(rid) ?? new Timeline(this.#settings.sharedOffset);
    const now = addon.now();
    const mapped = timestamp === undefined ? undefined : timeline.map(timestamp, now);
    const time = mapped?.time ?? now;
    try {
      const accepted = layer.write(bytes, time, given, () => this.#admit(layer, rid));
      if (mapped) timeline.commit(mapped);
      this.#timelines.set(rid, timeline);
      if (!accepted) this.warn(...OVERRUN);
      return accepted;
    } catch (error) {
      if (!isMain && !named) layer.close();
      throw error;
    }
  }

  override openOutput(constraints: EncodingConstraints): SourceOutput | undefined {
    const output = super.openOutput(constraints);
    const layer = this.#layers().find(({ native }) => native === output?.native);
    if (!layer || this.kind === 'audio') return output;
    const warning = this.#stated && profileWarning(this.#stated, constraints.formats);
    if (warning) this.warn(...warning);
    return { native: layer.native, encoderStats: layer.countFromNow() };
  }

  override end(): void {
    super.end();
    for (const layer of this.#layers()) layer.close();
  }

  protected override createLayer(rid: string): NativeTrack {
    const layer = this.#named.get(rid) ?? this.#newLayer(rid);
    this.#named.set(rid, layer);
    return layer.native;
  }

  #layers(): SourceLayer[] {
    return [this.#main, ...this.#named.values()];
  }

  #newLayer(rid: string): SourceLayer {
    if (new Set([rid, this.mainRid ?? rid, ...this.#named.keys()]).size > MAX_SIMULCAST_LAYERS) {
      throw new RangeError(
        `A source has at most ${MAX_SIMULCAST_LAYERS} rids, and ${quote(rid)} would be one more`,
      );
    }
    const { native, onEvent } = this.#settings;
    // Parameter sets state a size, so they suit one layer only.
    const settings = { ...native, parameterSets: undefined };
    return new SourceLayer(this.kind, settings, (event) => onEvent(event, rid));
  }

  /** Senders learn of a layer and its profile first, or they would miss its first keyframe. */
  #admit(layer: SourceLayer, rid: string | undefined): void {
    this.#written = true;
    if (layer === this.#main) {
      this.mainRid = rid;
    } else if (rid !== undefined) {
      this.#named.set(rid, layer);
      this.layer(rid);
    }
    this.#followStream(layer);
  }

  #followStream(layer: SourceLayer): void {
    const facts = layer.native.takeNewFacts();
    if (!facts) return;
    if (layer === this.#main) this.#followProfile(facts);
    for (const warning of streamWarnings(facts)) this.warn(...warning);
  }

  #followProfile(facts: StreamFacts): void {
    const { format } = this.#settings;
    const stated = statedFormat(format, facts);
    if (!stated || stated.parameters === this.#stated?.parameters) return;
    this.#stated = stated;
    // Every sender then asks for its output again, and so has its profiles checked.
    this.setFormats([namesProfile(format) ? format : stated]);
  }
}
