// @real-time A gap in playout changes the pitch that it measures.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { EncodedSource, nonstandard } from 'weir-rtc';
import { record, until } from '../support/until.mjs';
import { counting, isAudible, join, pitch, tone } from './sound.mjs';
import { assertNear, useVoiceCalls } from './voice-call.mjs';

const { RTCAudioSink, RTCAudioSource } = nonstandard;

function push(source, samples, sampleRate) {
  const length = sampleRate / 100;
  for (let at = 0; at < samples.length; at += length) {
    source.onData({ samples: samples.subarray(at, at + length), sampleRate });
  }
}

describe('RTCAudioSource and RTCAudioSink', () => {
  const { own, call } = useVoiceCalls();

  it('carry 10 ms pieces across a call, at a rate that may change', async () => {
    const source = new RTCAudioSource();
    const { reader: sink } = await call(source.createTrack(), {
      open: (track) => new RTCAudioSink(track),
    });
    const events = record(sink, 'data');
    for (const [sampleRate, frequency] of [
      [16_000, 300],
      [44_100, 800],
    ]) {
      push(source, tone({ sampleRate, frequency, ms: 600 }), sampleRate);
      const heard = () => events.map(({ samples }) => samples).filter(isAudible);
      await until(() => heard().length > 40 && !isAudible(events.at(-1).samples));
      assertNear(pitch(join(heard()), 48_000), frequency, 3);
      const { bitsPerSample, channelCount, numberOfFrames, ...rest } = events.splice(0)[0];
      assert.deepEqual([bitsPerSample, channelCount, numberOfFrames], [16, 1, 480]);
      assert.deepEqual([rest.sampleRate, rest.samples.length], [48_000, 480]);
    }
    sink.stop();
  });

  it('hand a local sink a copy of just what was pushed, until it is stopped', async () => {
    const source = new RTCAudioSource();
    const [sink, stopped] = [0, 1].map(() => new RTCAudioSink(source.createTrack()));
    const missed = record(stopped, 'data');
    const samples = counting(160);
    source.onData({ samples, sampleRate: 8000, channelCount: 2 });
    samples.fill(0);
    stopped.stop();

    const [event] = await once(sink, 'data');
    assert.deepEqual(event.samples, counting(160));
    assert.deepEqual([event.sampleRate, event.channelCount, event.numberOfFrames], [8000, 2, 80]);
    assert.deepEqual([sink.stopped, stopped.stopped, missed], [false, true, []]);
  });

  it('name what is wrong with a piece, and keep what is queued', async () => {
    const source = new RTCAudioSource();
    const reader = own(source.createTrack().pcm({ sampleRate: 8000, maxAgeMs: 20_000 }));
    source.onData({ samples: counting(4000), sampleRate: 8000, numberOfFrames: 4000 });
    for (const [data, message] of [
      [{ samples: counting(960), sampleRate: 96_000 }, /sampleRate.*96000/],
      [{ samples: counting(80), sampleRate: 8000, bitsPerSample: 8 }, /bitsPerSample.*8/],
      [{ samples: counting(100), sampleRate: 16_000 }, /byteLength to be 320, but got 200/],
      [{ samples: counting(80) }, /sampleRate/],
    ]) {
      assert.throws(() => source.onData(data), message);
    }
    for await (const { samples } of reader) if (samples.at(-1) === 4000) break;
    const video = own(new EncodedSource({ codec: 'video/VP8' })).track;
    assert.throws(() => new RTCAudioSink(video), { name: 'TypeError', message: /"video"/ });
  });
});
