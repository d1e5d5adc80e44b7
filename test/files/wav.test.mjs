// @no-sockets
import assert from 'node:assert/strict';
import { readFile, writeFile } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { MediaPlayer } from 'weir-rtc/files';
import { PcmDecoder } from '../../dist/files/play/pcm-decoder.js';
import { ffmpeg } from '../support/programs.mjs';
import { assertNear, collect, makeFile, makeFiles, newPath, tone } from './media.mjs';

const RATE = 48_000;

/** The length, pitch and peak of what a player sends, without the silence around it. */
async function listen(input) {
  const player = await MediaPlayer.open(input);
  const reading = collect(player.audio.pcm({ format: 'f32' }));
  await player.play();
  const all = (await reading).flatMap(({ samples }) => [...samples]);
  const isLoud = (sample) => Math.abs(sample) > 0.05;
  const samples = all.slice(all.findIndex(isLoud), all.findLastIndex(isLoud));
  return {
    durationMs: (samples.length * 1000) / RATE,
    cycles: samples.filter((sample, at) => samples[at - 1] < 0.2 && sample >= 0.2).length,
    peak: Math.max(...samples.slice(1000, -1000)),
  };
}

async function assertPlaysTone(input, name) {
  const { durationMs, cycles, peak } = await listen(input);
  const found = `${name}: ${durationMs} ms, ${cycles} cycles, peak ${peak}`;
  assert.ok(Math.abs(durationMs - 250) < 3 && cycles === 110 && Math.abs(peak - 0.5) < 0.02, found);
}

describe('WAV as people have it', () => {
  it('plays in every sample format and at studio rates', async () => {
    const cases = [
      ['pcm_u8', 11_025],
      ['pcm_s16le', 44_100],
      ['pcm_s24le', 96_000],
      ['pcm_s32le', 176_400],
      ['pcm_f32le', 48_000],
      ['pcm_f64le', 22_050],
      ['pcm_mulaw', 8000],
      ['pcm_alaw', 8000],
      ['pcm_s16le -rf64 always', 16_000],
      ['pcm_s24le -af pan=stereo|c0=c0|c1=c0 -write_bext 1', 88_200],
    ];
    const paths = await makeFiles(
      cases.map(([, rate]) => tone(0.25, rate)).join(' '),
      cases.map(([codec], index) => ['tone.wav', `-map ${index} -c:a ${codec}`]),
    );
    await Promise.all(paths.map((path, index) => assertPlaysTone(path, cases[index])));
  });

  it('plays with a length that its writer did not know, from a file or a stream', async () => {
    const whole = await readFile(await makeFile('tone.wav', tone(0.25, 44_100), '-c:a pcm_s16le'));
    const sizeAt = whole.indexOf('data') + 4;
    const play = async (size) => {
      const bytes = Buffer.from(whole);
      bytes.writeUInt32LE(Math.min(size + sizeAt - 4, 0xffffffff), 4);
      bytes.writeUInt32LE(size, sizeAt);
      const path = newPath('unknown.wav');
      await writeFile(path, bytes);
      await Promise.all([path, Readable.from([bytes])].map((from) => assertPlaysTone(from, size)));
    };
    await Promise.all([0, 0x7ffff000, 0x7fffffff, 0x80000000, 0xffffffff].map(play));
  });

  it('expands G.711 as ffmpeg does', async () => {
    const codes = Uint8Array.from({ length: 256 }, (_, code) => code);
    for (const [ours, theirs] of Object.entries({ ulaw: 'mulaw', alaw: 'alaw' })) {
      const bytes = await ffmpeg(`-f ${theirs} -i - -f s16le -`.split(' '), codes);
      const samples = PcmDecoder.create(ours, 8000, 1).decode(codes);
      const wanted = new Int16Array(new Uint8Array(bytes).buffer);
      assert.deepEqual(
        Int16Array.from(samples, (sample) => sample * 32768),
        wanted,
      );
    }
  });

  it('does not fold ultrasound into what is heard, wherever the packets are cut', () => {
    const decoder = PcmDecoder.create('pcm-f32', 96_000, 1);
    const sine = (_, at) => Math.sin((2 * Math.PI * 30_000 * at) / 96_000);
    const bytes = new Uint8Array(Float32Array.from({ length: 9600 }, sine).buffer);
    const samples = [];
    for (let at = 0; at < bytes.length; at += 4 * 33) {
      samples.push(...decoder.decode(bytes.subarray(at, at + 4 * 33)));
    }
    assert.equal(samples.length, 4800);
    assertNear(Math.max(...samples.slice(100).map(Math.abs)), 0, 0.001);
  });
});
