// @real-time The decoder must keep up while the event loop is blocked.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { EncodedSource, VideoSource, nativeUsage } from 'weir-rtc';
import { videoClip } from '../support/clips.mjs';
import { readAnnexB } from '../support/containers.mjs';
import { Player } from '../support/player.mjs';
import { ffmpeg } from '../support/programs.mjs';
import { blockEventLoop, watchPeakRss } from '../support/resources.mjs';
import { record, take, until } from '../support/until.mjs';
import { SIZE } from './scene.mjs';
import { CODECS, find, inbound, nextOf, readUntil, useVideoCalls } from './video-call.mjs';

const clipOf = (codec) => videoClip(codec, { ...SIZE, seconds: 2 });

const bitsToBytes = (bits) =>
  Buffer.from(bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2)));
const golomb = (value) =>
  (value + 1).toString(2).replace(/.*/, (bits) => '0'.repeat(bits.length - 1) + bits);

/** A keyframe that claims to be 16,000 pixels square. */
const OVERSIZE = {
  'video/VP8': (frame) => {
    frame.writeUInt16LE(16_000, 6);
    frame.writeUInt16LE(16_000, 8);
    return frame;
  },
  'video/VP9': (frame) => {
    const header = frame.readBigUInt64BE(4) & 0xf00000000fffffffn;
    frame.writeBigUInt64BE(header | (15_999n << 44n) | (15_999n << 28n), 4);
    return frame;
  },
  // A second sequence parameter set, which crops that size down to next to nothing.
  'video/H264': (frame) => {
    const [size, crop] = [golomb(999), golomb(0) + golomb(7990)];
    const set = bitsToBytes(`110110100${size}${size}111${crop}${crop}01`);
    const at = frame.indexOf(Buffer.from([0, 0, 1, 0x68]));
    const header = Buffer.from([0, 0, 1, 0x67, 66, 0xc0, 52]);
    return Buffer.concat([frame.subarray(0, at), header, set, frame.subarray(at)]);
  },
};

/** A keyframe whose headers are whole, and whose picture is not. */
const CORRUPT = {
  'video/VP8': (frame) => frame.subarray(0, 10 + (frame.readUIntLE(0, 3) >> 5) + 4),
  'video/VP9': (frame) => frame.subarray(0, 16),
  'video/H264': (frame) => frame.fill(0xa5, frame.indexOf(Buffer.from([0, 0, 1, 0x65])) + 8),
};

const x264 = async (options) => {
  const input = `-f lavfi -i testsrc2=size=${SIZE.width}x${SIZE.height}:duration=0.8`;
  return ffmpeg(`${input} -c:v libx264 ${options} -f h264 -`.split(' '));
};

describe('decoding', () => {
  const { own, call } = useVideoCalls();
  const play = async (codec, options) => own(new Player(await clipOf(codec), options));

  for (const codec of CODECS) {
    for (const [kind, spoil, code] of [
      ['corrupt', CORRUPT[codec], 'frame-undecodable'],
      ['oversized', OVERSIZE[codec], 'picture-too-large'],
    ]) {
      it(`meets ${kind} ${codec} with a warning and a keyframe request`, async () => {
        const { frames } = await clipOf(codec);
        const source = own(new EncodedSource({ codec }));
        const { callee, reader } = await call(source.track, { open: (track) => track.pictures() });
        const warnings = record(callee, 'warning', (event) => event.code);
        const show = async (index) => (source.write(frames[index].data), nextOf(reader));
        await show(0);
        const [second, before] = [await show(1), await inbound(callee)];
        const peakGrowth = watchPeakRss();

        source.write(spoil(Buffer.from(frames[0].data)));
        await until(async () => warnings[0] && (await inbound(callee)).pliCount > before.pliCount);
        source.write(frames[2].data);
        await show(0);
        assert.deepEqual((await show(1)).data, second.data);

        assert.deepEqual(warnings, [code]);
        const { framesDecoded, framesDropped } = await inbound(callee);
        assert.deepEqual([framesDecoded, framesDropped], [4, 2]);
        // One picture of the size that is claimed would take 384 MB.
        assert.ok(peakGrowth() < 16 * 2 ** 20, `Peak RSS rose by ${peakGrowth()} bytes`);
      });
    }

    it(`survives randomly damaged ${codec}`, async () => {
      const { frames } = await clipOf(codec);
      const source = own(new EncodedSource({ codec }));
      const reader = source.track.pictures();
      source.write(frames[0].data);
      const first = await nextOf(reader);
      let seed = 1;
      const random = (below) => (seed = (seed * 48_271) % 0x7fffffff) % below;
      for (let round = 0; round < 40; round++) {
        for (const { data } of frames.slice(0, 3)) {
          const damaged = Buffer.from(data);
          for (let count = 0; count < 3; count++) damaged[random(60)] = random(256);
          try {
            source.write(damaged);
          } catch (error) {
            assert.ok(error instanceof TypeError);
          }
        }
        source.write(frames[0].data);
        await find(reader, ({ data }) => data.equals(first.data));
      }
    });
  }

  it("decodes a camera's High profile as ffmpeg does, and reads its quantizer", async () => {
    const stream = await x264('-profile:v high -x264-params aud=1:bframes=0:qp=31:ipratio=1:ref=3');
    const expected = await ffmpeg('-f h264 -i - -f rawvideo -'.split(' '), stream);
    const source = own(new EncodedSource({ codec: 'video/H264' }));
    const { callee, reader } = await call(source.track, { open: (track) => track.pictures() });
    for (const frame of readAnnexB(stream)) source.write(frame);
    await until(async () => (await inbound(callee)).framesDecoded >= 19);
    assert.ok(expected.includes((await nextOf(reader)).data));
    const { qpSum, framesDecoded } = await inbound(callee);
    assert.equal(qpSum, 31 * framesDecoded);
  });

  it('joins H.264 that has recovery points in place of keyframes', async () => {
    const stream = await x264('-x264-params aud=1:bframes=0:intra-refresh=1:keyint=5:ref=1');
    const expected = await ffmpeg('-f h264 -i - -f rawvideo -'.split(' '), stream);
    const source = own(new EncodedSource({ codec: 'video/H264' }));
    const reader = source.track.pictures();
    for (const frame of readAnnexB(stream).slice(5)) source.write(frame);
    await find(reader, ({ data }) => expected.indexOf(data) >= 18 * data.length);
  });

  it('warns of a sampling that it cannot decode', async () => {
    const [frame] = readAnnexB(await x264('-pix_fmt yuv444p -x264-params aud=1'));
    const source = own(new EncodedSource({ codec: 'video/H264' }));
    const warnings = record(source, 'warning', ({ message }) => message);
    source.track.pictures();
    source.write(frame);
    await until(() => warnings.some((message) => message.includes('only progressive 8-bit 4:2:0')));
  });

  it('fails a reader of a codec that has no decoder, and leaves frames() alone', async () => {
    const { track } = await call((await play('video/AV1')).track);
    const reader = track.pictures();
    await assert.rejects(reader.next(), {
      name: 'NotSupportedError',
      message: /Cannot decode video\/AV1.*setCodecPreferences/,
    });
    assert.equal((await reader.next()).done, true);
    await take(track.frames(), 2);
  });

  it('decodes only while a reader is open, and once for all of them', async () => {
    const { callee, track } = await call((await play('video/VP8')).track);
    const receives = async (count) => {
      const goal = ((await inbound(callee)).framesReceived ?? 0) + count;
      return until(async () => {
        const entry = await inbound(callee);
        return entry.framesReceived >= goal && entry;
      });
    };
    assert.equal((await receives(5)).framesDecoded, undefined);

    const readers = [track.pictures(), track.pictures({ format: 'RGBA', width: 64 })];
    await Promise.all(readers.map((reader) => take(reader, 20)));
    const { framesDecoded, framesReceived } = await inbound(callee);
    assert.ok(framesDecoded >= 20 && framesDecoded <= framesReceived - 4);
    assert.equal((await receives(10)).framesDecoded, framesDecoded);
    await take(track.pictures(), 1);
  });

  it('holds one picture for a reader while the event loop is blocked', async () => {
    const { frames } = await clipOf('video/VP8');
    const source = own(new EncodedSource({ codec: 'video/VP8' }));
    const { callee, reader } = await call(source.track, { open: (track) => track.pictures() });
    source.write(frames[0].data);
    const [first] = await readUntil(reader, () => true);
    const [{ bytes }, awaited] = [nativeUsage(), nextOf(reader)];
    for (const { data } of frames.slice(1, 31)) {
      source.write(data);
      blockEventLoop(20);
    }
    await until(async () => (await inbound(callee)).framesDecoded === 31);
    assert.ok(nativeUsage().bytes < bytes + 2 * first.data.length);
    assert.ok((await awaited).timestamp - first.timestamp > 300_000);
    assert.ok(reader.dropped >= 20);
  });

  it('asks for a keyframe when a backlog grows too old, though no frame follows', async () => {
    const size = { width: 2560, height: 1440 };
    const maker = own(new VideoSource({ content: 'screen' }));
    maker.write({ ...size, data: Buffer.alloc(1.5 * size.width * size.height) });
    const [key, delta] = await take(maker.track.frames(), 2);
    const source = own(new EncodedSource({ codec: 'video/VP8' }));
    const reader = source.track.pictures({ width: 16 });
    source.write(key.data);
    await reader.next();
    const asked = once(source, 'keyframerequest');
    for (let count = 0; count < 15_000; count++) source.write(delta.data);
    await asked;
  });

  it('skips to a keyframe when frames come faster than it can decode them', async () => {
    const { frames } = await clipOf('video/VP8');
    const source = own(new EncodedSource({ codec: 'video/VP8' }));
    const reader = source.track.pictures();
    const { bytes } = nativeUsage();
    const padded = Buffer.concat([frames[0].data], 64 * 1024);
    for (let count = 0; count < 3000; count++) {
      source.write(padded);
      if (count % 100 === 0) assert.ok(nativeUsage().bytes < bytes + 9 * 1024 * 1024);
    }
    assert.equal((await nextOf(reader)).width, SIZE.width);
  });
});
