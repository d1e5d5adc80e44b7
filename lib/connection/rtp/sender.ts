import { suitedFirst } from '../../codecs/selection';
import { isCodec } from '../../codecs/supported';
import type { MediaStream } from '../../media/tracks/media-stream';
import type { Track, TrackConsumer } from '../../media/tracks/track';
import type { SenderEvent } from '../../native/events';
import { present } from '../../platform/arguments';
import { nodeCrypto } from '../../platform/builtins';
import { domError } from '../../platform/errors';
import { fireWith } from '../../platform/events';
import { internal } from '../../platform/interface';
import { nextTask, queueTask } from '../../platform/tasks';
import { sends } from '../../sdp/direction';
import type { Format } from '../../sdp/model';
import type { Lifecycle } from '../base/lifecycle';
import type { NegotiationNeeded } from '../signaling/negotiation-needed';
import type { OperationsChain } from '../signaling/operations-chain';
import type { RTCStatsReport } from '../stats-report/rtc-stats-report';
import { shareBitrate } from './bitrate-shares';
import { findFormat, supportedFormats } from './capabilities';
import { DtmfSender, type DtmfCarrier } from './dtmf-sender';
import { changedEncodings, encodingsForRids, initialEncodings } from './encodings';
import { streamSettings, toRtpParameters } from './negotiated-parameters';
import type {
  RTCDegradationPreference,
  RTCRtpEncodingParameters,
  RTCRtpSendParameters,
} from './parameters';
import {
  RTCRtpSender,
  type BandwidthEstimationEvent,
  type PictureLossEvent,
} from './rtc-rtp-sender';
import type { RtpSession } from './rtp-session';
import { SendLayer, type FeedbackListener } from './send-layer';
import type { TransceiverState } from './transceiver-state';

const PREFERENCE_BY_CONTENT_HINT: Record<string, RTCDegradationPreference> = {
  motion: 'maintain-framerate',
  detail: 'maintain-resolution',
  text: 'maintain-resolution',
};

export interface SenderDeps {
  readonly session: RtpSession;
  readonly lifecycle: Lifecycle;
  readonly operations: OperationsChain;
  readonly negotiationNeeded: NegotiationNeeded;
  isConnected(): boolean;
  getStats(selector: Sender): Promise<RTCStatsReport>;
}

/** The state behind an RTCRtpSender. */
export class Sender implements TrackConsumer, FeedbackListener, DtmfCarrier {
  readonly api: RTCRtpSender = new RTCRtpSender(internal, this);
  readonly dtmf: DtmfSender | undefined;
  /** Names the sender in statistics. Unique in its connection, and never changes. */
  readonly serial: number;
  /** One for each encoding. */
  layers: [SendLayer, ...SendLayer[]];
  track: Track | undefined;
  streamIds: string[] = [];
  /** The track id in `a=msid`. `replaceTrack` does not change it. */
  signalledTrackId: string = nodeCrypto().randomUUID();

  readonly #deps: SenderDeps;
  #degradationPreference: RTCDegradationPreference | undefined;
  #lastParameters: RTCRtpSendParameters | undefined;
  #remoteMaxBitrate: number | undefined;
  /** The encoding from before a remote offer asked for simulcast, which a rollback restores. */
  #encodingBeforeSimulcast: RTCRtpEncodingParameters | undefined;

  constructor(
    deps: SenderDeps,
    readonly transceiver: TransceiverState,
    encodings: RTCRtpEncodingParameters[],
  ) {
    this.#deps = deps;
    this.dtmf = transceiver.kind === 'audio' ? new DtmfSender(this) : undefined;
    this.layers = [new SendLayer(deps.session, this)];
    this.serial = this.layers[0].ssrc;
    this.#setEncodings(initialEncodings(transceiver.kind, encodings));
  }

  get session(): RtpSession {
    return this.#deps.session;
  }

  get rids(): string[] {
    return this.layers.flatMap(({ encoding }) => encoding.rid ?? []);
  }

  get active(): boolean {
    return (
      sends(this.transceiver.currentDirection) &&
      this.layers.some(({ encoding }) => encoding.active)
    );
  }

  get sending(): boolean {
    return this.active && this.layers[0].nativeId !== undefined;
  }

  get canSendDtmf(): boolean {
    const codecs = this.transceiver.negotiated?.sendCodecs ?? [];
    return (
      this.#deps.isConnected() &&
      !this.transceiver.stopping &&
      this.track !== undefined &&
      this.active &&
      codecs.some((codec) => isCodec(codec, 'audio/telephone-event'))
    );
  }

  /** The formats to list first, so that the peer picks what the track holds. */
  get suitedFormats(): Format[] {
    return this.#formatsFor(this.layers[0].encoding);
  }

  /** Takes on the layers that a remote offer asks for, unless the user has named any. */
  adoptRids(rids: string[]): void {
    if (rids.length === 0 || this.rids.length > 0) return;
    this.#encodingBeforeSimulcast = this.layers[0].encoding;
    this.#setEncodings(encodingsForRids(rids));
  }

  forgetAdoptedRids(): void {
    if (this.#encodingBeforeSimulcast) this.#setEncodings([this.#encodingBeforeSimulcast]);
    this.#encodingBeforeSimulcast = undefined;
  }

  associateStreams(streams: MediaStream[]): void {
    this.streamIds = [...new Set(streams.map(({ id }) => id))];
  }

  setStreams(streams: MediaStream[]): void {
    this.#deps.lifecycle.checkOpen();
    this.associateStreams(streams);
    this.#deps.negotiationNeeded.update();
  }

  setTrack(track: Track | undefined): void {
    this.track?.consumers.delete(this);
    this.track = track;
    if (!this.transceiver.stopping) track?.consumers.add(this);
    this.#configure();
  }

  replaceTrack(track: Track | undefined): Promise<void> {
    const { transceiver } = this;
    if (track && track.source.kind !== transceiver.kind) {
      throw new TypeError(`A ${transceiver.kind} sender cannot take a track of another kind`);
    }
    return this.#deps.operations.chain(async () => {
      transceiver.checkNotStopping();
      await this.#deps.lifecycle.nextTask();
      this.setTrack(track);
    });
  }

  getParameters(): RTCRtpSendParameters {
    if (!this.#lastParameters) {
      const { kind, negotiated } = this.transceiver;
      const parameters = toRtpParameters(kind, negotiated, 'sendCodecs');
      parameters.rtcp.cname = this.session.cname;
      const last = present({
        ...parameters,
        transactionId: nodeCrypto().randomUUID(),
        encodings: this.layers.map(({ encoding }) => encoding),
        degradationPreference: this.#degradationPreference,
      });
      this.#lastParameters = last;
      queueTask(() => {
        if (this.#lastParameters === last) this.#lastParameters = undefined;
      });
    }
    return structuredClone(this.#lastParameters);
  }

  async setParameters(parameters: RTCRtpSendParameters): Promise<void> {
    const last = this.#lastParameters;
    this.transceiver.checkNotStopping();
    if (!last) {
      throw domError('InvalidStateError', 'Call getParameters() first, and in the same task');
    }
    const { kind } = this.transceiver;
    const encodings = changedEncodings(kind, last, parameters, this.#sendableFormats());
    await nextTask();
    this.#lastParameters = undefined;
    this.#degradationPreference = parameters.degradationPreference;
    // An answer may have taken layers away in the meantime.
    for (const layer of this.layers) {
      layer.encoding = encodings.find(({ rid }) => rid === layer.encoding.rid) ?? layer.encoding;
    }
    this.#configure();
  }

  getStats(): Promise<RTCStatsReport> {
    return this.#deps.getStats(this);
  }

  applyAnswer(remoteMaxBitrate: number | undefined): void {
    const { kind, negotiated, stopping } = this.transceiver;
    if (stopping || !negotiated) return;
    this.#remoteMaxBitrate = remoteMaxBitrate;
    this.#encodingBeforeSimulcast = undefined;
    const [first = this.layers[0], ...others] = this.layers.filter(({ encoding }) =>
      negotiated.sendRids.includes(encoding.rid ?? ''),
    );
    this.#keepLayers([first, ...others]);
    for (const { encoding } of this.layers) {
      const { codec } = encoding;
      if (codec && !findFormat(kind, negotiated.sendCodecs, codec)) delete encoding.codec;
    }
    this.#configure();
  }

  close(): void {
    this.track?.consumers.delete(this);
    this.dtmf?.close();
    for (const layer of this.layers) layer.close();
  }

  trackChanged(): void {
    this.#configure();
  }

  handleFeedback(layer: SendLayer, event: SenderEvent): void {
    if (event.type === 'pictureloss') {
      fireWith<PictureLossEvent>(this.api, event.type, present({ rid: layer.encoding.rid }));
    } else if (layer === this.layers.find(({ encoding }) => encoding.active)) {
      // One REMB names the SSRCs of every layer, and is to fire only once.
      fireWith<BandwidthEstimationEvent>(this.api, event.type, { bitrate: event.bitrate });
    }
  }

  sendDtmf(eventCode: number, durationMs: number): void {
    const [{ nativeId }] = this.layers;
    if (nativeId !== undefined) this.session.native.sendDtmf(nativeId, eventCode, durationMs);
  }

  #setEncodings([first, ...others]: RTCRtpEncodingParameters[]): void {
    const [kept] = this.layers;
    if (first) kept.encoding = first;
    const added = others.map((encoding) => new SendLayer(this.#deps.session, this, encoding));
    this.#keepLayers([kept, ...added]);
  }

  #keepLayers(layers: Sender['layers']): void {
    for (const layer of this.layers) if (!layers.includes(layer)) layer.close();
    if (layers.length !== this.layers.length) this.#lastParameters = undefined;
    this.layers = layers;
  }

  #sendableFormats(): Format[] {
    const { negotiated, preferredFormats, kind } = this.transceiver;
    if (negotiated) return negotiated.sendCodecs;
    return preferredFormats.length > 0 ? preferredFormats : supportedFormats(kind);
  }

  #formatsFor({ codec }: RTCRtpEncodingParameters): Format[] {
    const format = codec && findFormat(this.transceiver.kind, this.#sendableFormats(), codec);
    return [...(format ? [format] : []), ...(this.track?.source.formats ?? [])];
  }

  #configure(): void {
    const { track, session, layers } = this;
    const { negotiated, stopping, currentDirection } = this.transceiver;
    if (stopping || !negotiated) return;
    const source = track?.enabled && !track.finished ? track.source : undefined;
    const degradationPreference =
      this.#degradationPreference ??
      PREFERENCE_BY_CONTENT_HINT[track?.contentHint ?? ''] ??
      'balanced';
    const shares = shareBitrate(
      layers.map(({ encoding }) => encoding),
      this.#remoteMaxBitrate,
    );

    for (const [index, layer] of layers.entries()) {
      const {
        rid,
        active,
        codec,
        maxFramerate,
        scalabilityMode,
        scaleResolutionDownBy = 1,
      } = layer.encoding;
      const codecs = suitedFirst(negotiated.sendCodecs, this.#formatsFor(layer.encoding));
      layer.configure({
        ...streamSettings(negotiated, codecs, session.cname),
        ...shares[index],
        rid: negotiated.sendRids.length > 0 ? rid : undefined,
        active: sends(currentDirection) && active === true,
      });
      layer.setSource(active ? source : undefined, {
        rid,
        primary: index === 0,
        formats: codec ? codecs : negotiated.sendCodecs,
        scaleResolutionDownBy,
        maxFramerate,
        scalabilityMode,
        degradationPreference,
      });
    }
  }
}
