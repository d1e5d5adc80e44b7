import type { MediaStreamTrack, Picture } from '../api';
import { defineEventTarget, fireWith, type EventHandler } from '../internal';
import { videoSinks, type RTCVideoFrame } from './rtc-video-source';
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
      localSinks: videoSinks,
      open: () => track.pictures(),
      convert: ({ width, height, rotation, data }) => ({ width, height, rotation, data }),
      fire: (sink, frame) => fireWith<RTCVideoFrameEvent>(sink, 'frame', { frame }),
    });
  }
}

defineEventTarget(RTCVideoSink, ['frame']);
