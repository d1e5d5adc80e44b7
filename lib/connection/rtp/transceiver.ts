import { carriesMedia } from '../../codecs/supported';
import type { MediaKind } from '../../codecs/table';
import { domError, quote } from '../../platform/errors';
import { internal } from '../../platform/interface';
import { receives, reverse, sends, type Direction } from '../../sdp/direction';
import type { Format } from '../../sdp/model';
import type { Lifecycle } from '../base/lifecycle';
import type { NegotiationNeeded } from '../signaling/negotiation-needed';
import type { Transport } from '../transport/transport';
import { findFormat, supportedFormats } from './capabilities';
import { negotiate, type NegotiatedParameters, type SectionPair } from './negotiated-parameters';
import type { RTCRtpCodec, RTCRtpEncodingParameters } from './parameters';
import { Receiver, type ReceiverDeps } from './receiver';
import { RTCRtpTransceiver } from './rtc-rtp-transceiver';
import { Sender, type SenderDeps } from './sender';
import type { TransceiverState } from './transceiver-state';

export interface TransceiverInit {
  kind: MediaKind;
  direction: Direction;
  /** Decides whether a remote offer may take it, and whether a rollback removes it. */
  origin: 'addTrack' | 'addTransceiver' | 'remoteOffer';
  encodings?: RTCRtpEncodingParameters[];
  remoteTrackId?: string;
}

export interface TransceiverDeps {
  readonly lifecycle: Lifecycle;
  readonly negotiationNeeded: NegotiationNeeded;
}

/** What a rollback restores. */
interface StableState {
  mid: string | null;
  transport: Transport | undefined;
  firedDirection: Direction | null;
  streamIds: string[];
}

/** The state behind an RTCRtpTransceiver. */
export class Transceiver implements TransceiverState {
  readonly api: RTCRtpTransceiver = new RTCRtpTransceiver(internal, this);
  readonly kind: MediaKind;
  readonly sender: Sender;
  readonly receiver: Receiver;
  origin: TransceiverInit['origin'];
  mid: string | null = null;
  transport: Transport | undefined;
  negotiated: NegotiatedParameters | undefined;
  direction: Direction;
  currentDirection: Direction | null = null;
  /** The direction that the last `track` or `mute` event reflected. */
  firedDirection: Direction | null = null;
  hasSent = false;
  stopping = false;
  stopped = false;
  preferredFormats: Format[] = [];
  lastStable: StableState = {
    mid: null,
    transport: undefined,
    firedDirection: null,
    streamIds: [],
  };

  readonly #deps: TransceiverDeps;

  constructor(deps: TransceiverDeps & SenderDeps & ReceiverDeps, init: TransceiverInit) {
    this.#deps = deps;
    this.kind = init.kind;
    this.origin = init.origin;
    this.direction = init.direction;
    this.sender = new Sender(deps, this, init.encodings ?? []);
    this.receiver = new Receiver(deps, this, init.remoteTrackId);
  }

  checkNotStopping(): void {
    if (this.stopping) throw domError('InvalidStateError', 'The transceiver has been stopped');
  }

  setDirection(direction: Direction): void {
    if (direction === this.direction) return;
    this.direction = direction;
    this.#deps.negotiationNeeded.update();
  }

  setCodecPreferences(codecs: RTCRtpCodec[]): void {
    const formats = codecs.map((codec) => {
      const format = findFormat(this.kind, supportedFormats(this.kind), codec);
      if (format) return format;
      const problem = `The codec ${quote(codec.mimeType)} is not as getCapabilities() lists it`;
      throw domError('InvalidModificationError', problem);
    });
    if (formats.length > 0 && !formats.some(carriesMedia)) {
      throw domError('InvalidModificationError', `The preferences hold no ${this.kind} codec`);
    }
    this.preferredFormats = [...new Set(formats)];
  }

  /** Media starts, stops and moves only here, so a rollback has none to undo. */
  applyAnswer(sections: SectionPair, transport: Transport): void {
    const { local, remote, answer } = sections;
    const direction = answer === local ? answer.direction : reverse(answer.direction);
    this.currentDirection = direction;
    this.hasSent ||= sends(direction);
    this.negotiated = negotiate(this.kind, sections, transport.id);
    this.sender.applyAnswer(remote.maxBitrate);
    this.receiver.applyAnswer(remote.streams, receives(direction));
  }

  markStable(): void {
    const { mid, transport, firedDirection } = this;
    const streamIds = this.receiver.streams.map(({ id }) => id);
    this.lastStable = { mid, transport, firedDirection, streamIds };
  }

  /** The application's `stop()`. The transceiver is stopping until that has been negotiated. */
  requestStop(): void {
    this.#deps.lifecycle.checkOpen();
    if (this.stopping) return;
    this.#stopSendingAndReceiving();
    this.#deps.negotiationNeeded.update();
  }

  /** The specification's "stop the RTCRtpTransceiver". */
  stop(): void {
    if (!this.stopping) this.#stopSendingAndReceiving();
    this.stopped = true;
    this.currentDirection = null;
  }

  #stopSendingAndReceiving(): void {
    this.stopping = true;
    this.direction = 'inactive';
    this.sender.close();
    this.receiver.close();
  }
}
