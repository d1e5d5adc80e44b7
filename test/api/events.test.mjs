import assert from 'node:assert/strict';
import { once } from 'node:events';
import { inspect } from 'node:util';
import { MediaStream, nativeUsage } from 'weir-rtc';
import { blockEventLoop } from '../support/resources.mjs';
import { stats } from '../support/stats.mjs';
import { record, until } from '../support/until.mjs';
import { useFixtures } from './fixtures.mjs';

describe("listeners in Node's manner", () => {
  const { call, peer } = useFixtures();

  it('get the event object, with the target as this, until they are removed', () => {
    const target = new MediaStream();
    const log = [];
    const [kept, single, dropped, removed] = ['kept', 'single', 'dropped', 'removed'].map(
      (name) =>
        function (event) {
          log.push([name, this === target, event.type]);
        },
    );
    target.on('addtrack', kept).once('addtrack', single);
    target.on('addtrack', dropped).off('addtrack', dropped);
    target.once('addtrack', removed).removeListener('addtrack', removed);
    target.dispatchEvent(new Event('addtrack'));
    target.dispatchEvent(new Event('addtrack'));
    const expected = ['kept', 'single', 'kept'].map((name) => [name, true, 'addtrack']);
    assert.deepEqual(log, expected);
  });

  it('miss no message of a burst in a loop around once()', async () => {
    const { callerChannel, calleeChannel } = await call();
    for (let n = 0; n < 2000; n++) callerChannel.send(String(n));
    for (let n = 0; n < 2000; n++) {
      const [{ data }] = await once(calleeChannel, 'message');
      assert.equal(data, String(n));
    }
  });

  it('get waiting messages of any size and type whole, in order and on their channel', async () => {
    const { caller, callee } = await call();
    const ends = [10, 11].map((id) =>
      [caller, callee].map((pc) => pc.createDataChannel('', { negotiated: true, id })),
    );
    await until(() => ends.flat().every(({ readyState }) => readyState === 'open'));
    // The addon packs messages of up to 512 bytes, in runs of up to 256.
    const sizes = [0, 1, 100, 511, 512, 513, 3000];
    const messages = Array.from({ length: 1200 }, (_, n) => {
      const bytes = Buffer.alloc(sizes[n % sizes.length], `${n},`);
      return n % 3 === 0 ? bytes.toString() : bytes;
    });
    const sent = [[], []];
    const received = ends.map(([, channel]) =>
      record(channel, 'message', ({ data }) =>
        typeof data === 'string' ? data : Buffer.from(data),
      ),
    );
    for (const [n, message] of messages.entries()) {
      const which = n < 600 ? 0 : n % 2;
      ends[which][0].send(message);
      sent[which].push(message);
    }
    blockEventLoop(200);
    await until(() => received.flat().length >= messages.length);
    assert.deepEqual(received, sent);
  });

  it('miss no frame in a loop around once()', async () => {
    const { receiver } = await call();
    const [{ frame: first }] = await once(receiver, 'frame');
    for (let n = 1; n <= 20; n++) {
      const [{ frame }] = await once(receiver, 'frame');
      assert.equal((frame.rtpTimestamp - first.rtpTimestamp) >>> 0, n * 1800);
    }
  });

  it("can await a peer's channel, then its opening, then its first message", async () => {
    const { caller, callee } = await call();
    const sending = caller.createDataChannel('second');
    sending.onopen = () => sending.send('first');
    const [{ channel }] = await once(callee, 'datachannel');
    await once(channel, 'open');
    assert.equal((await once(channel, 'message'))[0].data, 'first');
  });

  it('are not needed for console.log to show the state', () => {
    assert.match(inspect(peer()), /^RTCPeerConnection \{[^]*signalingState: 'stable'/);
  });
});

describe('the last frame listener', () => {
  const { call } = useFixtures();

  for (const [how, listen] of Object.entries({
    'is removed': (receiver, heard) => {
      receiver.on('frame', heard);
      return () => receiver.off('frame', heard);
    },
    'was for once': (receiver, heard) => void receiver.once('frame', heard),
    'is aborted': (receiver, heard) => {
      const controller = new AbortController();
      receiver.addEventListener('frame', heard, { signal: controller.signal });
      return () => controller.abort();
    },
    'is set to null': (receiver, heard) => {
      receiver.onframe = heard;
      return () => (receiver.onframe = null);
    },
  })) {
    it(`stops being a reader when it ${how}`, async () => {
      const { receiver, callee, player } = await call();
      let remove;
      await new Promise((heard) => (remove = listen(receiver, heard)));
      remove?.();
      const drained = async () => (await stats(callee, 'inbound-rtp')).framesDrained;
      const before = await drained();
      await until(async () => (await drained()) > before + 3);
      player.close();
      await until(() => nativeUsage().frames === 0);
    });
  }
});
