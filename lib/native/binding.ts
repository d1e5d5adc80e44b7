/**
 * The whole surface of the addon.
 *
 * A method queues a command for its I/O thread and returns at once, unless it says otherwise.
 * A thread's commands run in order, and their outcomes come back as events. A command for something
 * that has gone is ignored, and events may still arrive for it. An argument of the wrong type or
 * range throws a TypeError; users' arguments are checked before they get here.
 */
import type {
  NativePcmFrame,
  NativePcmSource,
  NativePlayoutStats,
  PcmReaderSettings,
  PcmSourceSettings,
} from './audio';
import type { BitstreamBinding } from './bitstream';
import type { EventReceivers } from './events';
import type {
  CandidateSettings,
  ChannelSettings,
  NativeCodec,
  DtlsSettings,
  IceServerSettings,
  IceSettings,
  ReceiverSettings,
  RemoteIceSettings,
  SctpSettings,
  SenderSettings,
} from './settings';
import type { VideoBinding } from './video';

/** Names one native object for the life of the process. Events are addressed to it. */
export type NativeId = number;

export interface Binding extends BitstreamBinding, VideoBinding {
  /** The ports that it will share decide its I/O thread. */
  Connection: new (
    certificate: NativeCertificate,
    udpPort?: number,
    tcpPort?: number,
  ) => NativeConnection;
  /** Without `source`, the track is fed by an encoder, or by a receiver of `connection`. */
  Track: new (
    kind: 'audio' | 'video',
    source?: SourceSettings,
    connection?: NativeConnection,
  ) => NativeTrack;
  Reader: {
    new (track: NativeTrack, limits: ReaderLimits): NativeReader<NativeFrame>;
    /** The PCM readers of a track share one decoder, which runs only while there is one. */
    new (
      track: NativeTrack,
      limits: ReaderLimits,
      pcm: PcmReaderSettings,
    ): NativeReader<NativePcmFrame>;
  };
  PcmSource: new (track: NativeTrack, settings: PcmSourceSettings) => NativePcmSource;

  /** What it was compiled with, for the test of contract.ts and of the table of codecs. */
  contract(): unknown;

  /** A connection's own ECDSA P-256, good for at least 29 days. It has often been made ahead. */
  takeCertificate(): NativeCertificate;
  /** ECDSA P-256, made on the calling thread in well under a millisecond. */
  createCertificate(lifetimeMs: number): NativeCertificate;
  /** RSA with exponent 65537 and 1024 to 8192 bits, made on Node's thread pool. */
  createRsaCertificate(lifetimeMs: number, bits: number): Promise<NativeCertificate>;

  /** A new SCTP INIT chunk. */
  createSctpInit(): Buffer;
  isSctpInit(bytes: Uint8Array): boolean;

  /** Called once. `wake` runs when events wait, and not again until `takeEvents` returns false. */
  listen(wake: () => void): void;
  /**
   * Taking messages reopens the SCTP receive window. So after `true`, take the next batch only when
   * this one has been delivered.
   */
  takeEvents(...receivers: EventReceivers): boolean;

  /** The clock of every native timestamp: monotonic microseconds. */
  now(): number;
  /** Waits for the commands queued so far, so that what was closed is not counted. */
  usage(): { connections: number; frames: number; bytes: number };
}

export interface NativeCertificate {
  readonly der: Buffer;
  /** SHA-256 of `der`. */
  readonly fingerprint: Buffer;
}

/** Keeps the process alive from its construction until its `close()` has been carried out. */
export interface NativeConnection {
  readonly id: NativeId;

  addTransport(): NativeId;
  /** Senders and receivers that are still on it fall idle. */
  removeTransport(transport: NativeId): void;
  /**
   * Starts an ICE session on new sockets and gathers. A second call is an ICE restart: the session
   * before it carries the traffic until this one connects. The ICE methods below act on the newest
   * session, so remote parameters and candidates must be held back until it has been started.
   */
  startIce(transport: NativeId, settings: IceSettings): void;
  /** Drops the newest session and returns to the one before it, if any: a rollback. */
  abandonIce(transport: NativeId): void;
  addIceServer(transport: NativeId, server: IceServerSettings): void;
  /** Every session needs this. Gathering completes once the servers have answered. */
  endIceServers(transport: NativeId): void;
  /** May be repeated: other credentials replace the remote candidates, the same ones do nothing. */
  setRemoteIce(transport: NativeId, settings: RemoteIceSettings): void;
  /** Candidates that cannot be used, and repeated ones, are skipped. */
  addRemoteCandidate(transport: NativeId, candidate: CandidateSettings): void;
  endRemoteCandidates(transport: NativeId): void;
  /** Only the first call counts. The handshake begins when ICE has connected. */
  startDtls(transport: NativeId, settings: DtlsSettings): void;

  /** A sender keeps its SSRCs for life. They are random, and never used for another sender. */
  addSender(ssrc: number, rtxSsrc: number): NativeId;
  configureSender(sender: NativeId, settings: SenderSettings): void;
  /**
   * Video starts, and resumes, at a keyframe, which the sender asks the track for. A track's first
   * sender on another I/O thread waits for the track's own.
   */
  setSenderTrack(sender: NativeId, track: NativeTrack | null): void;
  /** Plays one RFC 4733 event (0 to 15) in place of the audio. */
  sendDtmf(sender: NativeId, event: number, durationMs: number): void;
  removeSender(sender: NativeId): void;

  addReceiver(track: NativeTrack): NativeId;
  configureReceiver(receiver: NativeId, settings: ReceiverSettings): void;
  /** Those heard in the last 10 s, newest first. Waits for the I/O thread. */
  getSources(receiver: NativeId): NativeSource[];
  removeReceiver(receiver: NativeId): void;

  /** One association at a time. It connects when DTLS has, and reports to the connection's id. */
  startSctp(settings: SctpSettings): void;
  /**
   * Aborts the association and frees its channels, with no events of theirs. Waits for the I/O
   * thread, and returns the channels whose reliable messages may not all have arrived.
   */
  stopSctp(): NativeId[];
  /** After `startSctp`. Ends in `channelopen` or `channelclose`. */
  openChannel(settings: ChannelSettings): NativeId;
  /** Copies the message, which is at most MAX_MESSAGE_BYTES. The caller bounds what is queued. */
  send(channel: NativeId, message: string | Uint8Array): void;
  /** Delivers what was queued, resets the stream and ends in `channelclose`. */
  closeChannel(channel: NativeId): void;
  /** Answered by one `flushed` event with this ticket, even when `close()` follows. */
  flush(ticket: number): void;

  /** Until this is called, no `senderbandwidthestimation` wakes JavaScript. */
  reportEstimates(): void;
  /** Answered by one `stats` event each, in order, even when `close()` follows. */
  requestStats(): void;
  /** Frees everything above, but not the tracks. Ends in `closed`. */
  close(): void;
}

export interface SourceSettings {
  codec: NativeCodec;
  /** H.264 or H.265: Annex B, length-prefixed, avcC or hvcC. Throws if it is none of them. */
  parameterSets?: Uint8Array;
}

/** Where frames meet their readers and senders. Garbage collection closes it too. */
export interface NativeTrack {
  readonly id: NativeId;
  /**
   * Copies one frame, timed on the clock of `now()`. Throws a TypeError that names the cause if the
   * bytes are no frame of the codec, and a RangeError past MAX_FRAME_BYTES. Returns false if the
   * frame was dropped because the I/O thread is too far behind.
   */
  write(frame: Uint8Array, timestamp: number): boolean;
  /** Merged with the requests of the track's readers and senders, and limited in rate. */
  requestKeyFrame(): void;
  /** The least delay for its PCM readers. */
  setJitterBufferTarget(targetMs: number): void;
  /** Undefined until audio has been decoded. */
  playoutStats(): NativePlayoutStats | undefined;
  /** Detaches its senders and readers. Readers must still be closed. */
  close(): void;
}

export interface ReaderLimits {
  maxBytes: number;
  maxAgeMs: number;
}

/** A bounded queue on a track. Garbage collection closes it too. */
export interface NativeReader<Frame = NativeFrame> {
  readonly id: NativeId;
  /** Frames lost to the limits so far. */
  readonly dropped: number;
  /**
   * Takes the oldest frame. After `undefined`, and at first, the next frame raises `readable`.
   * @param build Needed by a reader of encoded frames.
   */
  read(build?: FrameBuilder): Frame | undefined;
  /** A paused reader holds nothing and does not count as a reader. */
  setPaused(paused: boolean): void;
  close(): void;
}

export type FrameBuilder = (
  data: Buffer,
  codec: string,
  keyFrame: boolean,
  timestamp: number,
  rtpTimestamp: number,
  ssrc: number,
  rotation: NativeFrame['rotation'],
  afterGap: boolean,
) => NativeFrame;

export interface NativeFrame {
  data: Buffer;
  /** A MIME type, such as 'video/H264'. */
  codec: string;
  keyFrame: boolean;
  /** On the clock of `now()`, aligned across a connection's tracks by sender reports. */
  timestamp: number;
  rtpTimestamp: number;
  /** 0 for a frame that was written here. */
  ssrc: number;
  /** Degrees clockwise. */
  rotation: 0 | 90 | 180 | 270;
  afterGap: boolean;
}

export interface NativeSource {
  contributing: boolean;
  source: number;
  /** On the clock of `now()`. */
  timestamp: number;
  rtpTimestamp: number;
  /** 0 to 1, when the packets carry it. */
  audioLevel?: number;
}
