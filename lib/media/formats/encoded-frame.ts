export interface EncodedFrame {
  /** Yours to keep. H.264 and H.265 are in Annex B. */
  data: Buffer;
  /** A MIME type, such as 'video/H264'. */
  codec: string;
  keyFrame: boolean;
  /** Microseconds, on one timeline for all the tracks of a connection. It never wraps. */
  timestamp: number;
  rtpTimestamp: number;
  /** 0 for a frame of a local source. */
  ssrc: number;
  /** The simulcast layer. */
  rid?: string;
  /** Of video: degrees clockwise, by which it is to be shown. */
  rotation?: number;
  /** Frames before this one were lost or dropped. */
  afterGap: boolean;
}

export interface FrameReaderOptions {
  /** The most that may wait unread. The default is 4 MiB. */
  maxBytes?: number;
  /** The longest that a frame may wait unread. The default is 2,000. */
  maxAgeMs?: number;
  /** The simulcast layer to read. The default is the one that the sender lists first. */
  rid?: string;
  /** Closes the reader, whose loop then throws the signal's reason. */
  signal?: AbortSignal;
}

export interface FrameEvent extends Event {
  readonly frame: EncodedFrame;
}
