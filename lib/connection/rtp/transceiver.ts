import { carriesMedia, type MediaKind } from '../../codecs/supported';
import type { Connection } from '../connection';
import type { MediaStream } from '../../media/tracks/media-stream';
import type { Track } from '../../media/tracks/track';
import { domError, quote } from '../../platform/errors';
import { internal } from '../../platform/interface';
import { receives, reverse, sends, type Direction } from '../../sdp/direction';
import type { Format } from '../../sdp/model';
import type { Transport } from '../transport/transport';
import { agree, type Agreement, type SectionPair } from './agreement';
import { findFormat, supportedFormats } from './capabilities';
import type { RTCRtpCodec, RTCRtpEncodingParameters } from './parameters';
import { Receiver } from './receiver';
import { RTCRtpTransceiver } from './rtc-rtp-transceiver';
import { Sender } from './sender';

export interface TransceiverInit {
  kind: MediaKind;
  direction: Direction;
  /** Decides whether a remote offer may take it, and whether a rollback removes it. */
  origin: 'addTrack' | 'addTransceiver' | 'remoteOffer';
  track?: Track;
  streams?: MediaStream[];
  encodings?: RTCRtpEncodingParameters[];
  remoteTrackId?: string;
}

/** The state behind an RTCRtpTransceiver. */
export class Transceiver {
  readonly api: RTCRtpTransceiver = new RTCRtpTransceiver(internal, this);
  readonly kind: MediaKind;
  readonly sender: Sender;
  readonly receiver: Receiver;
  origin: TransceiverInit['origin'];
  mid: string | null = null;
  transport: Transport | undefined;
  agreement: Agreement | undefined;
  direction: Direction;
  currentDirection: Direction | null = null;
  /** The direction that the last `track` or `mute` event reflected. */
  firedDirection: Direction | null = null;
  hasSent = false;
  stopping = false;
  stopped = false;
  preferredFormats: Format[] = [];

  /** What a rollback returns to. */
  lastStable: Pick<Transceiver, 'mid' | 'transport' | 'firedDirection'> & { streamIds: string[] } =
    {
      mid: null,
      transport: undefined,
      firedDirection: null,
      streamIds: [],
    };

  constructor(
    readonly connection: Connection,
    init: TransceiverInit,
  ) {
    this.kind = init.kind;
    this.origin = init.origin;
    this.direction = init.direction;
    this.sender = new Sender(this, init.encodings ?? []);
    this.receiver = new Receiver(this, init.remoteTrackId);
    if (init.track) this.sender.adoptTrack(init.track);
    this.sender.setStreams(init.streams ?? []);
  }

  checkNotStopping(): void {
    if (this.stopping) throw domError('InvalidStateError', 'The transceiver has been stopped');
  }

  setDirection(direction: Direction): void {
    if (direction === this.direction) return;
    this.direction = direction;
    this.connection.negotiationNeeded.update();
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
    this.agreement = agree(this.kind, sections, transport.id);
    this.sender.negotiated(remote.maxBitrate);
    this.receiver.negotiated(remote.streams, receives(direction));
  }

  markStable(): void {
    const { mid, transport, firedDirection } = this;
    const streamIds = this.receiver.streams.map(({ id }) => id);
    this.lastStable = { mid, transport, firedDirection, streamIds };
  }

  /** The specification's "stop sending and receiving". */
  beginStopping(): void {
    if (this.stopping) return;
    this.stopping = true;
    this.direction = 'inactive';
    this.sender.close();
    this.receiver.close();
  }

  stop(): void {
    this.beginStopping();
    this.stopped = true;
    this.currentDirection = null;
  }
}
