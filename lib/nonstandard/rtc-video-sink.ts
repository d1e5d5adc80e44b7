import type { MediaStreamTrack } from '../media/tracks/media-stream-track';
import type { EventHandler } from '../platform/event-target';
import { defineEventTarget, fireWith } from '../platform/events';
import { internal } from '../platform/interface';
import type { Picture } from '../media/formats/picture';
import { RTCVideoSource, type RTCVideoFrame } from './rtc-video-source';
import { Sink } from './sink';

export interface RTCVideoFrameEvent extends Event {
  readonly frame: Required<RTCVideoFrame>;
}

export interface RTCVideoSinkEventMap {
  frame: RTCVideoFrameEvent;
}

/** Fires a track's pictures as I420, until it is stopped or the track ends. */
export class RTCVideoSink extends Sink<RTCVideoSinkEventMap, Required<RTCVideoFrame>, Picture> {
  declare onframe: EventHandler<this, RTCVideoFrameEvent>;

  constructor(track: MediaStreamTrack) {
    super(track, {
      kind: 'video',
      listenersOf: (source) => (source instanceof RTCVideoSource ? source[internal] : undefined),
      open: () => track.pictures(),
      convert: ({ width, height, rotation, data }) => ({ width, height, rotation, data }),
      fire: (sink, frame) => fireWith<RTCVideoFrameEvent>(sink, 'frame', { frame }),
    });
  }
}

defineEventTarget(RTCVideoSink, ['frame']);
