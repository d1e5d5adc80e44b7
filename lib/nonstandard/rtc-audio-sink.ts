import type { PcmFrame } from '../media/formats/pcm';
import type { MediaStreamTrack } from '../media/tracks/media-stream-track';
import type { EventHandler } from '../platform/event-target';
import { defineEventTarget, fireWith } from '../platform/events';
import { internal } from '../platform/interface';
import { RTCAudioSource, type RTCAudioData } from './rtc-audio-source';
import { Sink } from './sink';

export interface RTCAudioDataEvent extends Event, Readonly<Required<RTCAudioData>> {}

export interface RTCAudioSinkEventMap {
  data: RTCAudioDataEvent;
}

/** Fires a track's audio in pieces of 10 ms, until it is stopped or the track ends. */
export class RTCAudioSink extends Sink<
  RTCAudioSinkEventMap,
  Required<RTCAudioData>,
  PcmFrame<'s16'>
> {
  declare ondata: EventHandler<this, RTCAudioDataEvent>;

  constructor(track: MediaStreamTrack) {
    super(track, {
      kind: 'audio',
      listenersOf: (source) => (source instanceof RTCAudioSource ? source[internal] : undefined),
      open: () => track.pcm({ frameMs: 10 }),
      convert: ({ samples, sampleRate, channels }) => ({
        samples,
        bitsPerSample: 16,
        sampleRate,
        channelCount: channels,
        numberOfFrames: samples.length,
      }),
      fire: (sink, data) => fireWith<RTCAudioDataEvent>(sink, 'data', data),
    });
  }
}

defineEventTarget(RTCAudioSink, ['data']);
