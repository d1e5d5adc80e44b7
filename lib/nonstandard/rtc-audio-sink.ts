import type { MediaStreamTrack, PcmFrame } from '../api';
import { defineEventTarget, fireWith, type EventHandler } from '../internal';
import { audioSinks, type RTCAudioData } from './rtc-audio-source';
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
      localSinks: audioSinks,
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
