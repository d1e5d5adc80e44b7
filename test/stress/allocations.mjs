// Needs the addon of a test build, whose allocations can be made to fail: scripts/sanitize.sh addon.
import assert from 'node:assert/strict';
import { openSync, readSync, writeSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { AudioSource, VideoSource, nativeUsage } from 'weir-rtc';
import { useCleanup } from '../support/cleanup.mjs';
import { LoopbackCall } from '../support/loopback-call.mjs';
import { NOTHING } from '../support/resources.mjs';
import { record, until } from '../support/until.mjs';
import { Scene } from './scene.mjs';

/** With 1 every allocation has its turn, which takes several minutes. */
const STRIDE = Number(process.env.WEIR_TEST_STRIDE ?? 75);

// The fault_plan of test/native/support/faults.h, and the flag of ../native/media/reserve_faults.h.
const plan = openSync(process.env.WEIR_TEST_FAULTS, 'r+');
const setPlan = (spared, failures, { reserve = true } = {}) =>
  writeSync(plan, Int32Array.of(spared, failures, reserve ? 0 : 1), 0, 12, 0);
const ALL = 2 ** 31 - 1;

function failuresLeft() {
  const values = new Int32Array(2);
  readSync(plan, values, 0, 8, 0);
  return values[1];
}

const isAboutMemory = (news) => /memory/.test([news?.code, news?.message, news?.error?.message]);

const isTransport = ({ type }) => type === 'transport';

/** What a constructor had made before it threw is left to the garbage collector. */
function isAllFreed() {
  if (isDeepStrictEqual(nativeUsage(), NOTHING)) return true;
  gc();
  return false;
}

/** Resolves with whether the scene played to its end, or else somebody heard that memory ran out. */
async function playOrHear() {
  const moments = new Set();
  let outcome;
  const scene = new Scene((name, _, event) => {
    moments.add(name);
    if (isAboutMemory(event)) outcome = 'heard';
  });
  scene.play().then(
    () => (outcome ??= 'played'),
    (error) => (outcome ??= isAboutMemory(error) ? 'heard' : error),
  );
  try {
    await until(() => outcome, { timeoutMs: 30_000 });
  } catch {
    outcome = new Error(`Stuck in silence after: ${[...moments].join(', ')}`);
  }
  scene.close();
  return outcome;
}

describe('a failed native allocation', function () {
  this.timeout(0);
  const own = useCleanup();
  afterEach(() => setPlan(0, 0));

  for (const [what, length, stride] of [
    ['one', 1, STRIDE],
    ['a run of them', 100, 100],
  ]) {
    it(`is survived or reported, wherever in a call ${what} comes`, async () => {
      const problems = [];
      let spared = 0;
      for (let reached = true; reached; spared += stride) {
        setPlan(spared, length);
        const outcome = await playOrHear();
        await until(isAllFreed, { what: `all to be freed after allocation ${spared}` });
        reached = failuresLeft() < length;
        if (outcome === 'played' || (reached && outcome === 'heard')) continue;
        problems.push(`After ${spared} allocations: ${outcome}`);
      }
      assert.deepEqual(problems, []);
      assert.ok(spared > 300, `Only ${spared} allocations`);
    });
  }

  it('fails the one operation, and the call goes on when there is memory again', async () => {
    const call = await own(new LoopbackCall()).connect();
    call.player.stop();
    const failure = { name: 'Error', message: /out of memory/ };
    const keyFrame = Buffer.from([0x30, 0, 0, 0x9d, 0x01, 0x2a, 64, 0, 64, 0]);

    setPlan(0, ALL);
    assert.throws(() => call.callerChannel.send('lost'), failure);
    assert.throws(() => call.player.source.write(keyFrame), { message: /out of memory/ });
    assert.throws(() => call.track.frames(), failure);
    // Commands and events pass all the same.
    assert.ok((await call.caller.getStats()).size > 0);
    setPlan(0, 0);

    assert.equal(call.callerChannel.bufferedAmount, 0);
    call.player.start();
    assert.equal((await call.exchange('kept')).message, 'kept');
  });

  describe('with the reserve used up too', () => {
    const exhaust = (spared = 0) => setPlan(spared, ALL, { reserve: false });

    it('throws from calls, and lets everything be closed', async () => {
      const moments = new Set();
      const scene = own(new Scene((name) => moments.add(name)));
      void scene.play();
      await until(() => ['frames', 'pcm', 'pictures'].every((name) => moments.has(name)));
      exhaust();
      assert.throws(() => new VideoSource(), { message: /out of memory/ });
      scene.close();
      await until(isAllFreed, { what: 'all to be freed' });
    });

    it('still tells a source that its audio has been played', async () => {
      const source = own(new AudioSource({ sampleRate: 8000 }));
      await source.write(new Int16Array(1600));
      let played = false;
      void source.drained().then(() => (played = true));
      exhaust();
      await until(() => played);
    });

    it('fails a connection that has no memory for an event', async () => {
      const { caller, callee, calleeChannel, player } = await own(new LoopbackCall()).connect();
      player.stop();
      const warnings = record(callee, 'warning', ({ code }) => code);
      const channelErrors = record(calleeChannel, 'error', ({ error }) => error.message);
      exhaust();
      caller.close();
      await until(() => callee.connectionState === 'failed');
      await until(() => calleeChannel.readyState === 'closed');
      assert.deepEqual(channelErrors, ['out of memory']);
      assert.deepEqual(warnings, ['out-of-memory']);
      assert.equal(nativeUsage().connections, 0);
    });

    it('settles getStats(), wherever memory runs out', async () => {
      const outcomes = new Set();
      for (let spared = 0; !outcomes.has('answered'); spared++) {
        const call = await own(new LoopbackCall()).connect();
        call.player.stop();
        exhaust(spared);
        const outcome = await call.caller.getStats().then(
          (report) => ([...report.values()].some(isTransport) ? 'answered' : 'empty'),
          (error) => (isAboutMemory(error) ? 'rejected' : error),
        );
        setPlan(0, 0);
        if (outcome === 'empty') await until(() => call.caller.connectionState === 'failed');
        outcomes.add(outcome);
        call.close();
      }
      assert.deepEqual([...outcomes].sort(), ['answered', 'empty', 'rejected']);
    });
  });
});
