import { carriesMedia } from '../../codecs/supported';
import type { MediaStream } from '../../media/tracks/media-stream';
import { Track } from '../../media/tracks/track';
import { TrackSource } from '../../media/tracks/track-source';
import { addon, subscribe, unsubscribe, type NativeListener } from '../../native/addon';
import type { NativeId, NativeTrack } from '../../native/binding';
import { MAX_SIGNALLED_STREAMS } from '../../native/contract';
import type { ReceiverEvent } from '../../native/events';
import { present } from '../../platform/arguments';
import { internal } from '../../platform/interface';
import { receives } from '../../sdp/direction';
import type { RtpStream } from '../../sdp/model';
import type { Warnings } from '../base/warnings';
import type { RTCStatsReport } from '../stats-report/rtc-stats-report';
import { streamSettings } from './negotiated-parameters';
import type { RTCRtpContributingSource } from './parameters';
import { RTCRtpReceiver } from './rtc-rtp-receiver';
import type { RtpSession } from './rtp-session';
import type { TransceiverState } from './transceiver-state';

/** A native receiver: of a plain stream, or of one simulcast layer. */
export interface ReceiveLayer extends NativeListener<ReceiverEvent> {
  readonly nativeId: NativeId;
  readonly native: NativeTrack;
  rid: string | undefined;
  receiving: boolean;
}

export interface ReceiverDeps {
  readonly session: RtpSession;
  readonly warnings: Warnings;
  getStats(selector: Receiver): Promise<RTCStatsReport>;
}

/** The state behind an RTCRtpReceiver. */
export class Receiver {
  readonly api: RTCRtpReceiver = new RTCRtpReceiver(internal, this);
  readonly track: Track;
  /** Filled from the first answer that lets it receive until the receiver is closed. */
  layers: ReceiveLayer[] = [];
  /** The remote streams that hold its track. */
  streams: MediaStream[] = [];
  jitterBufferTargetMs: number | null = null;

  readonly #deps: ReceiverDeps;
  readonly #source: TrackSource;
  #signalled: RtpStream[] = [];
  #active = false;

  constructor(
    deps: ReceiverDeps,
    readonly transceiver: TransceiverState,
    trackId: string | undefined,
  ) {
    const { session, warnings } = deps;
    const { kind } = transceiver;
    this.#deps = deps;
    this.#source = new TrackSource(kind, `remote ${kind}`, session.timeOrigin);
    this.#source.receivedBy = session.native;
    this.#source.muted = true;
    this.#source.announcedRids = [];
    this.#source.warn = (code, message) => warnings.queueOnce(code, message);
    this.track = new Track(this.#source, trackId);
  }

  /** So that a `track` listener can name a layer before there is an answer. */
  expectRids(rids: string[]): void {
    this.#source.announcedRids = rids;
  }

  applyAnswer(signalled: RtpStream[], active: boolean): void {
    const { stopping, negotiated } = this.transceiver;
    if (stopping || !negotiated) return;
    this.#signalled = signalled.slice(0, MAX_SIGNALLED_STREAMS);
    this.#active = active;
    const { receiveRids } = negotiated;
    this.expectRids(receiveRids);
    if (!receiveRids.includes(this.#source.mainRid ?? '')) this.#source.mainRid = receiveRids[0];
    if (active || this.layers.length > 0) this.#openLayers(receiveRids);
    this.#source.closeWithdrawnLayers();
    for (const layer of this.layers) layer.receiving &&= active;
    this.#source.setFormats(negotiated.receiveCodecs.filter(carriesMedia));
    this.#configure();
  }

  setJitterBufferTarget(targetMs: number | null): void {
    this.jitterBufferTargetMs = targetMs;
    this.#configure();
  }

  /** Fires `mute` or `unmute`, if the descriptions or the packets now call for one. */
  updateMuted(): void {
    const receiving = this.layers.some((layer) => layer.receiving);
    this.#source.setMuted(!(receiving && receives(this.transceiver.firedDirection)));
  }

  requestKeyFrame(): void {
    for (const { native } of this.layers) native.requestKeyFrame();
  }

  sources(contributing: boolean): RTCRtpContributingSource[] {
    const sources = this.layers
      .flatMap(({ nativeId }) => this.#deps.session.native.getSources(nativeId))
      .sort((a, b) => b.timestamp - a.timestamp);
    const toWallClockMs = performance.timeOrigin + performance.now() - addon.now() / 1000;
    return sources
      .filter((source) => source.contributing === contributing)
      .map(({ source, timestamp, rtpTimestamp, audioLevel }) =>
        present({ source, timestamp: timestamp / 1000 + toWallClockMs, rtpTimestamp, audioLevel }),
      );
  }

  getStats(): Promise<RTCStatsReport> {
    return this.#deps.getStats(this);
  }

  close(): void {
    this.#keepLayers([]);
    this.#source.end();
  }

  #openLayers(rids: string[]): void {
    const layers = (rids.length > 0 ? rids : [undefined]).map((rid) => {
      const native = this.#source.layer(rid);
      const layer = this.layers.find((open) => open.native === native) ?? this.#openLayer(native);
      return Object.assign(layer, { rid });
    });
    this.#keepLayers(layers);
  }

  #openLayer(native: NativeTrack): ReceiveLayer {
    const layer: ReceiveLayer = {
      nativeId: this.#deps.session.native.addReceiver(native),
      native,
      rid: undefined,
      receiving: false,
      handleEvent: (event) => {
        layer.receiving = event.receiving && this.#active;
        this.updateMuted();
      },
    };
    subscribe(layer.nativeId, layer);
    return layer;
  }

  #keepLayers(layers: ReceiveLayer[]): void {
    for (const { nativeId } of this.layers.filter((layer) => !layers.includes(layer))) {
      unsubscribe(nativeId);
      this.#deps.session.native.removeReceiver(nativeId);
    }
    this.layers = layers;
  }

  #configure(): void {
    const { negotiated } = this.transceiver;
    if (!negotiated) return;
    const { session } = this.#deps;
    const target = this.jitterBufferTargetMs;
    for (const { nativeId, native, rid } of this.layers) {
      native.setJitterBufferTarget(target ?? 0);
      session.native.configureReceiver(
        nativeId,
        present({
          ...streamSettings(negotiated, negotiated.receiveCodecs, session.cname),
          rid,
          active: this.#active,
          streams: rid === undefined ? this.#signalled : [],
          jitterBufferTargetMs: target === null ? undefined : Math.round(target),
        }),
      );
    }
  }
}
