// @no-sockets
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import fc from 'fast-check';
import { EncodedSource, FrameSplitter } from 'weir-rtc';
import { useCleanup } from '../support/cleanup.mjs';
import { findProgram } from '../support/programs.mjs';
import { take } from '../support/until.mjs';
import { holds } from '../unit/property.mjs';
import { decodedPictures, footage, H264, H265, joinUnits, unitsOf } from './footage.mjs';
import { busy } from './forms.mjs';

const MAX_FRAME_BYTES = 8 * 1024 * 1024;

const unit = (hex) => Buffer.from(`00000001${hex}`, 'hex');
const slice = (size) => Buffer.concat([unit('419a'), Buffer.alloc(size - 6, 0xaa)]);
const lengths = (frames) => frames.map(({ length }) => length);

function split({ codec }, stream, sizes = [stream.length]) {
  const splitter = new FrameSplitter({ codec });
  const frames = [];
  for (let at = 0, turn = 0; at < stream.length; turn++) {
    frames.push(...splitter.push(stream.subarray(at, (at += sizes[turn % sizes.length]))));
  }
  return [...frames, ...splitter.flush()];
}

/** ffmpeg leaves the first zero of a long start code with either frame. */
const normalized = (frames) => frames.map((frame) => joinUnits(unitsOf(frame)));

describe('FrameSplitter', () => {
  const own = useCleanup();

  for (const syntax of [H264, H265]) {
    for (const [name, make] of Object.entries({
      'plain frames': () => footage(syntax),
      'B-frames': () => footage(syntax, { settings: 'bframes=2:b-adapt=0' }),
      'several slices, delimiters, SEI and filler': () => busy(syntax),
    })) {
      it(`cuts ${syntax.codec} as ffmpeg does, however it arrives: ${name}`, async () => {
        const { frames } = await make();
        const stream = Buffer.concat(frames);
        const whole = split(syntax, stream);
        assert.deepEqual(normalized(whole), normalized(frames));
        assert.deepEqual(Buffer.concat(whole), stream);
        assert.deepEqual(split(syntax, stream, [1]), whole);
        holds(fc.array(fc.integer({ min: 500, max: 70_000 }), { minLength: 1 }), (sizes) => {
          assert.deepEqual(split(syntax, stream, [1, ...sizes]), whole);
        });
      });
    }

    it(`leaves out the remnant of a picture of ${syntax.codec}`, async () => {
      const { frames } = await busy(syntax);
      const joined = frames[3].indexOf(unitsOf(frames[3])[2]) + 1;
      const stream = Buffer.concat([frames[3].subarray(joined), ...frames.slice(4)]);
      assert.deepEqual(normalized(split(syntax, stream)), normalized(frames.slice(4)));
    });

    it(`cuts any bytes alike in any chunks, as ${syntax.codec}`, () => {
      const parts = ['00', '000001', '00000001', '41', '02', '01', '9a', '09', '46', '67', '42'];
      const bytes = fc.array(fc.constantFrom(...parts), { size: 'large' });
      holds(bytes, fc.integer({ min: 1, max: 9 }), (hex, size) => {
        const stream = Buffer.from(hex.join(''), 'hex');
        assert.deepEqual(split(syntax, stream, [size]), split(syntax, stream));
      });
    });
  }

  it('keeps a parameter set between two slices in their picture', () => {
    const first = Buffer.concat([unit('419a01'), unit('68ce3c80'), unit('410a02')]);
    const second = Buffer.concat([unit('68ce3c80'), unit('419a03')]);
    assert.deepEqual(split(H264, Buffer.concat([first, second])), [first, second]);
  });

  it('gives a frame as soon as the next begins, and keeps no chunk or frame of the caller', () => {
    const splitter = new FrameSplitter({ codec: 'VIDEO/h264' });
    const chunk = slice(100);
    assert.deepEqual(splitter.push(new DataView(chunk.buffer, chunk.byteOffset, 100)), []);
    chunk.fill(0);
    const frames = splitter.push(unit('419a01'));
    splitter.push(slice(200_000));
    assert.deepEqual(frames, [slice(100)]);
  });

  it('takes a frame of 8 MiB in small chunks, and many tiny frames in one', () => {
    const largest = Buffer.concat([slice(MAX_FRAME_BYTES), slice(10)]);
    assert.deepEqual(lengths(split(H264, largest, [100])), [MAX_FRAME_BYTES, 10]);
    const splitter = new FrameSplitter(H264);
    assert.equal(splitter.push(Buffer.alloc(200_001 * 7, slice(7))).length, 200_000);
  });

  for (const size of [MAX_FRAME_BYTES + 1, MAX_FRAME_BYTES * 1.5]) {
    it(`refuses a frame of ${size} bytes, and loses no other`, () => {
      const splitter = new FrameSplitter(H264);
      const stream = Buffer.concat([slice(10), slice(size), slice(20), slice(30)]);
      assert.throws(() => splitter.push(stream), { name: 'RangeError', message: /8 MiB/ });
      assert.deepEqual(lengths(splitter.flush()), [10, 20, 30]);
    });
  }

  it('refuses bytes in which no frame ever starts, text, and other codecs', () => {
    const splitter = new FrameSplitter(H264);
    assert.throws(() => splitter.push(Buffer.alloc(MAX_FRAME_BYTES + 100, 7)), /container/);
    assert.throws(() => splitter.push('text'), { name: 'TypeError', message: /chunk/ });
    assert.throws(() => new FrameSplitter({ codec: 'video/VP8' }), /video\/H264.*video\/VP8/);
  });

  it('starts afresh after a stream that broke off', async () => {
    const splitter = new FrameSplitter(H264);
    function* broken() {
      yield slice(10);
      throw new Error('The pipe broke');
    }
    await assert.rejects(take(splitter.frames(broken()), 1), /pipe/);
    assert.deepEqual(await take(splitter.frames([slice(20)]), 1), [slice(20)]);
  });

  it("brings a child process's output to a source", async () => {
    const { stream, frames } = await footage(H264);
    const child = spawn(
      findProgram('WEIR_FFMPEG', ['ffmpeg']),
      '-v error -f h264 -i - -c copy -f h264 -'.split(' '),
    );
    child.stdin.end(stream);
    const camera = own(new EncodedSource(H264));
    const reader = camera.track.frames({ maxAgeMs: 60_000 });
    for await (const frame of new FrameSplitter(H264).frames(child.stdout)) camera.write(frame);
    const read = (await take(reader, frames.length)).map(({ data }) => data);
    assert.deepEqual(await decodedPictures(H264, read), await decodedPictures(H264, frames));
  });
});
