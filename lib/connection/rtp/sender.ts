import { randomUUID } from 'node:crypto';
import { suitedFirst } from '../../codecs/selection';
import { isNamed } from '../../codecs/supported';
import type { Connection } from '../connection';
import type { MediaStream } from '../../media/tracks/media-stream';
import type { Track, TrackConsumer } from '../../media/tracks/track';
import { present } from '../../platform/arguments';
import { domError } from '../../platform/errors';
import { internal } from '../../platform/interface';
import { nextTask, queueTask } from '../../platform/tasks';
import { sends } from '../../sdp/direction';
import type { Format } from '../../sdp/model';
import { describeAgreement, streamSettings } from './agreement';
import { shareBitrate } from './bitrate-shares';
import { findFormat, supportedFormats } from './capabilities';
import { changedEncodings, inHalvingSizes, initialEncodings } from './encodings';
import type {
  RTCDegradationPreference,
  RTCRtpEncodingParameters,
  RTCRtpSendParameters,
} from './parameters';
import { RTCRtpSender } from './rtc-rtp-sender';
import { SendLayer } from './send-layer';
import { TonePlayer } from './tone-player';
import type { Transceiver } from './transceiver';

const PREFERENCE_BY_CONTENT_HINT: Record<string, RTCDegradationPreference> = {
  motion: 'maintain-framerate',
  detail: 'maintain-resolution',
  text: 'maintain-resolution',
};

/** The state behind an RTCRtpSender. */
export class Sender implements TrackConsumer {
  readonly api: RTCRtpSender = new RTCRtpSender(internal, this);
  readonly connection: Connection;
  readonly tones: TonePlayer | undefined;
  /** Tells it from the other senders of its connection, for life. */
  readonly serial: number;
  /** One for each encoding. */
  layers: [SendLayer, ...SendLayer[]];
  track: Track | undefined;
  streamIds: string[] = [];
  /** Stands in SDP, and does not follow `replaceTrack`. */
  signalledTrackId: string = randomUUID();

  #degradationPreference: RTCDegradationPreference | undefined;
  #lastParameters: RTCRtpSendParameters | undefined;
  #remoteMaxBitrate: number | undefined;
  /** What a rollback of the offer that named its layers returns to. */
  #ridlessEncoding: RTCRtpEncodingParameters | undefined;

  constructor(
    readonly transceiver: Transceiver,
    encodings: RTCRtpEncodingParameters[],
  ) {
    this.connection = transceiver.connection;
    this.tones = transceiver.kind === 'audio' ? new TonePlayer(this) : undefined;
    this.layers = [new SendLayer(this)];
    this.serial = this.layers[0].ssrc;
    this.#setEncodings(initialEncodings(transceiver.kind, encodings));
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

  get canSendTones(): boolean {
    const codecs = this.transceiver.agreement?.sendCodecs ?? [];
    return (
      this.connection.states.connection === 'connected' &&
      !this.transceiver.stopping &&
      this.track !== undefined &&
      this.active &&
      codecs.some((codec) => isNamed(codec, 'telephone-event'))
    );
  }

  /** The formats to list first, so that the peer picks what the track holds. */
  get suitedFormats(): Format[] {
    return this.#formatsFor(this.layers[0].encoding);
  }

  /** Takes on the layers that a remote offer asks for, unless the user has named any. */
  adoptRids(rids: string[]): void {
    if (rids.length === 0 || this.rids.length > 0) return;
    this.#ridlessEncoding = this.layers[0].encoding;
    this.#setEncodings(
      inHalvingSizes(rids.map((rid) => ({ rid, active: true, priority: 'low' }) as const)),
    );
  }

  forgetAdoptedRids(): void {
    if (this.#ridlessEncoding) this.#setEncodings([this.#ridlessEncoding]);
    this.#ridlessEncoding = undefined;
  }

  setStreams(streams: MediaStream[]): void {
    this.streamIds = [...new Set(streams.map(({ id }) => id))];
  }

  /** Sets the track, and signals its id unless another sender does: Chromium refuses that. */
  adoptTrack(track: Track): void {
    const { all } = this.connection.transceivers;
    if (!all.some(({ sender }) => sender.signalledTrackId === track.id)) {
      this.signalledTrackId = track.id;
    }
    this.setTrack(track);
  }

  setTrack(track: Track | undefined): void {
    this.track?.consumers.delete(this);
    this.track = track;
    if (!this.transceiver.stopping) track?.consumers.add(this);
    this.#configure();
  }

  replaceTrack(track: Track | undefined): Promise<void> {
    const { transceiver, connection } = this;
    if (track && track.source.kind !== transceiver.kind) {
      throw new TypeError(`A ${transceiver.kind} sender cannot take a track of another kind`);
    }
    return connection.operations.chain(async () => {
      transceiver.checkNotStopping();
      await connection.nextStep();
      this.setTrack(track);
    });
  }

  getParameters(): RTCRtpSendParameters {
    if (!this.#lastParameters) {
      const { kind, agreement } = this.transceiver;
      const parameters = describeAgreement(kind, agreement, 'sendCodecs');
      parameters.rtcp.cname = this.connection.cname;
      const last = present({
        ...parameters,
        transactionId: randomUUID(),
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

  negotiated(remoteMaxBitrate: number | undefined): void {
    const { kind, agreement, stopping } = this.transceiver;
    if (stopping || !agreement) return;
    this.#remoteMaxBitrate = remoteMaxBitrate;
    this.#ridlessEncoding = undefined;
    const [first = this.layers[0], ...others] = this.layers.filter(({ encoding }) =>
      agreement.sendRids.includes(encoding.rid ?? ''),
    );
    this.#keepLayers([first, ...others]);
    for (const { encoding } of this.layers) {
      const { codec } = encoding;
      if (codec && !findFormat(kind, agreement.sendCodecs, codec)) delete encoding.codec;
    }
    this.#configure();
  }

  close(): void {
    this.track?.consumers.delete(this);
    this.tones?.close();
    for (const layer of this.layers) layer.close();
  }

  trackChanged(): void {
    this.#configure();
  }

  #setEncodings([first, ...others]: RTCRtpEncodingParameters[]): void {
    const [kept] = this.layers;
    if (first) kept.encoding = first;
    this.#keepLayers([kept, ...others.map((encoding) => new SendLayer(this, encoding))]);
  }

  #keepLayers(layers: Sender['layers']): void {
    for (const layer of this.layers) if (!layers.includes(layer)) layer.close();
    if (layers.length !== this.layers.length) this.#lastParameters = undefined;
    this.layers = layers;
  }

  #sendableFormats(): Format[] {
    const { agreement, preferredFormats, kind } = this.transceiver;
    if (agreement) return agreement.sendCodecs;
    return preferredFormats.length > 0 ? preferredFormats : supportedFormats(kind);
  }

  #formatsFor({ codec }: RTCRtpEncodingParameters): Format[] {
    const format = codec && findFormat(this.transceiver.kind, this.#sendableFormats(), codec);
    return [...(format ? [format] : []), ...(this.track?.source.formats ?? [])];
  }

  #configure(): void {
    const { track, connection, layers } = this;
    const { agreement, stopping, currentDirection } = this.transceiver;
    if (stopping || !agreement) return;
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
      const codecs = suitedFirst(agreement.sendCodecs, this.#formatsFor(layer.encoding));
      layer.configure({
        ...streamSettings(agreement, codecs, connection.cname),
        ...shares[index],
        rid: agreement.sendRids.length > 0 ? rid : undefined,
        active: sends(currentDirection) && active === true,
      });
      layer.draw(active ? source : undefined, {
        rid,
        primary: index === 0,
        formats: codec ? codecs : agreement.sendCodecs,
        scaleResolutionDownBy,
        maxFramerate,
        scalabilityMode,
        degradationPreference,
      });
    }
  }
}
