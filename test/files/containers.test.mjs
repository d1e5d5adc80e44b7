// @no-sockets
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { OPUS_SILENCE } from '../../dist/files/common/opus.js';
import { opusDurationUs } from '../../dist/internal.js';
import { Wav } from '../../dist/files/mux/audio-files.js';
import { OPUS_FORMAT } from '../../dist/files/mux/container.js';
import { Matroska } from '../../dist/files/mux/matroska.js';
import { Mp4 } from '../../dist/files/mux/mp4.js';
import { Recording } from '../../dist/files/record/recording.js';
import { GaplessAudio } from '../../dist/files/record/gapless-audio.js';

/** Keeps the first and the last piece that was appended, and patches the first. */
class FakeFile {
  size = 0;

  append(parts) {
    this.last = Buffer.concat(parts);
    this.first ??= this.last;
    this.size += this.last.length;
  }

  patch(position, bytes) {
    if (position < this.first.length) this.first.set(bytes, position);
  }
}

const silenceAt = (timeUs) => ({
  kind: 'audio',
  data: OPUS_SILENCE,
  keyFrame: true,
  timeUs,
  durationUs: 20_000,
});

describe('long recordings', () => {
  it('keep a bounded index of all of a WebM file', async () => {
    const file = new FakeFile();
    const matroska = await Matroska.create(file, { audio: OPUS_FORMAT }, true);
    const seconds = 17_000;
    for (let at = 0; at < seconds; at++) await matroska.add([silenceAt(at * 1e6)], at * 1e6);
    await matroska.finish();
    const times = [...file.last.toString('hex').matchAll(/b388(0{8}.{8})/g)];
    assert.deepEqual(
      times.map(([, hex]) => parseInt(hex, 16)),
      Array.from({ length: seconds / 2 }, (_, index) => index * 2000),
    );
  });

  it('state the length of an MP4 file in its header, also past 32 bits of ticks', async () => {
    const file = new FakeFile();
    const weekUs = 7 * 24 * 3600e6;
    await (await Mp4.create(file, { audio: OPUS_FORMAT })).add([silenceAt(weekUs)], weekUs);
    const field = (bytes, type) => Number(bytes.readBigUInt64BE(bytes.indexOf(type) + 8));
    const timeScale = file.first.readUInt32BE(file.first.indexOf('mvhd') + 16);
    assert.equal(field(file.first, 'mehd') / timeScale, weekUs / 1e6);
    assert.equal(field(file.last, 'tfdt') / 48_000, weekUs / 1e6);
  });

  it('leave out video in a second codec, until a keyframe in the first', async () => {
    const file = new FakeFile();
    const warnings = [];
    const recording = new Recording(file, { format: 'webm', warn: (code) => warnings.push(code) });
    const frames = ['VP8 key', 'VP8 delta', 'VP9 key', 'VP8 orphan', 'VP8 key'].map((name, at) => ({
      codec: `video/${name.slice(0, 3)}`,
      keyFrame: name.endsWith('key'),
      data: Buffer.from(`\x10\0\0\x9d\x01\x2a\x10\0\x10\0<${name}>`, 'latin1'),
      timestamp: at * 40_000,
    }));
    await recording.write({ audio: [], video: frames }, 200_000);
    const written = file.last.toString('latin1').match(/VP\d \w+/g);
    assert.deepEqual(written, ['VP8 key', 'VP8 delta', 'VP8 key']);
    assert.deepEqual(warnings, ['codec-changed']);
  });

  it('refuse to take a WAV file past 4 GiB', async () => {
    const file = Object.assign(new FakeFile(), { size: 2 ** 32 - 2 });
    const wav = new Wav(file, { sampleRate: 8000, channels: 1 });
    await assert.rejects(wav.add([silenceAt(0)]), /at most 4 GiB/);
  });

  it('keep each Opus packet within 20 ms of its time, whatever the gaps and overlaps', () => {
    const packet = fc.record({ toc: fc.nat(63), gapUs: fc.integer({ min: -5e4, max: 5e5 }) });
    const property = fc.property(fc.array(packet), (packets) => {
      let timestamp = 0;
      const frames = packets.map(({ toc, gapUs }) => {
        const frame = { data: Uint8Array.of(toc << 2), timestamp: (timestamp += gapUs) };
        timestamp += opusDurationUs(frame.data);
        return frame;
      });
      let endUs = 0;
      for (const { data, timeUs, durationUs } of new GaplessAudio().toSamples(
        frames,
        0,
        timestamp,
      )) {
        assert.equal(timeUs, endUs);
        endUs += durationUs;
        const frame = frames.find((candidate) => candidate.data === data);
        if (frame) assert.ok(Math.abs(frame.timestamp - timeUs) <= 20_000);
      }
      assert.ok(endUs > timestamp - 20_000);
    });
    fc.assert(property, { seed: 7 });
  });
});
