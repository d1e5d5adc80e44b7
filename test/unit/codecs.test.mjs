// @no-sockets
import assert from 'node:assert/strict';
import { h264Format, profileOf } from '../../dist/codecs/h264.js';
import {
  commonCodecs,
  suitedFirst,
  usableCodecs,
  withOwnParameters,
} from '../../dist/codecs/selection.js';
import { CODECS } from '../../dist/codecs/supported.js';
import { Numbering } from '../../dist/connection/negotiation/numbering.js';

const h264 = (payloadType, id, mode) => ({ ...h264Format(id, mode), payloadType, feedback: [] });
const other = (payloadType, name) => ({ payloadType, name, clockRate: 90000, feedback: [] });
const numbers = (codecs) => codecs.map(({ payloadType }) => payloadType);

describe('H.264 profiles', () => {
  for (const [profile, ids] of [
    ['constrained-baseline', ['42e01f', '42C028', '42401f', '4d801f', '58c01f']],
    ['baseline', ['42001f', '42801e', '58801f']],
    ['main', ['4d001f', '4D4032']],
    ['constrained-high', ['640c1f']],
    ['high', ['64001f', '640033']],
    [undefined, ['f4001f', '6e001f', '58001f', '42e0', 'nonhex']],
  ]) {
    it(`${ids.join(', ')} mean ${profile ?? 'none that we carry'}`, () => {
      for (const id of ids) assert.equal(profileOf(h264Format(id)), profile, id);
    });
  }

  it('match by meaning, whatever the spelling, level and number', () => {
    assert.deepEqual(numbers(commonCodecs(CODECS.video, [h264(120, '42C028')])), [98]);
  });

  it("put a stream's own profile first, and then those that can decode it", () => {
    assert.deepEqual(
      numbers(suitedFirst(CODECS.video, [h264Format('4d4028')])),
      [102, 104, 98, 100, 96, 106, 108, 112],
    );
  });

  it('are taken in packetization mode 0 only where there is no mode 1', () => {
    const usable = (...codecs) => numbers(usableCodecs('video', { codecs }));
    assert.deepEqual(usable(h264(96, '42e01f', '0'), h264(97, '42e01f')), [97]);
    assert.deepEqual(usable(h264(96, '42e01f', '0'), h264(97, '42e01f', '2')), [96]);
  });
});

describe('the profiles of VP9, AV1 and H.265', () => {
  const vp9 = (payloadType, parameters) => ({ ...other(payloadType, 'VP9'), parameters });

  it("tell formats apart, with their defaults, and a stream's own comes first", () => {
    const offered = [vp9(100, 'profile-id=2'), vp9(98, undefined)];
    assert.deepEqual(numbers(commonCodecs(offered, CODECS.video)), [98]);
    assert.deepEqual(numbers(suitedFirst(offered, [vp9(0, 'profile-id=0')])), [98, 100]);
  });

  it("are answered without the offerer's own parameter sets", () => {
    const parameters = 'sprop-vps=QAEM;level-id=93;profile-id=2;tx-mode=SRST';
    const answered = withOwnParameters('video', { ...other(49, 'H265'), parameters });
    assert.equal(answered.parameters, 'profile-id=2;level-id=93;tx-mode=SRST');
  });

  it('leave out H.265 that is sent out of decoding order', () => {
    const codecs = [{ ...other(49, 'H265'), parameters: 'sprop-max-don-diff=2' }];
    assert.deepEqual(usableCodecs('video', { codecs }), []);
  });
});

describe('the numbers in an offer', () => {
  const after = (codecs, extensions = []) => new Numbering([{ codecs, extensions }]);

  it('keep the meanings that the peer gave them', () => {
    const numbering = after([other(96, 'H266'), other(120, 'vp8')], [{ id: 4, uri: 'theirs' }]);
    const [vp8, ...rest] = numbering.codecs([], CODECS.video);
    assert.equal(vp8.payloadType, 120);
    assert.ok(rest.every((codec) => codec.payloadType !== 96 && codec.rtxPayloadType !== 96));
    assert.deepEqual(numbering.extensions([{ id: 4, uri: 'ours' }]), [{ id: 1, uri: 'ours' }]);
  });

  it('come from the lower range once the upper is full, and never repeat', () => {
    const full = Array.from({ length: 32 }, (_, n) => other(96 + n, `codec${n}`));
    const used = after(full)
      .codecs([], CODECS.video)
      .flatMap(({ payloadType, rtxPayloadType }) => [payloadType, rtxPayloadType]);
    assert.deepEqual(used, [35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50]);
  });
});
