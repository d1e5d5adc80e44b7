import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { Relay } from '../support/relay.mjs';
import { record, until } from '../support/until.mjs';
import { useFixtures } from './fixtures.mjs';

function useRelayedCall() {
  const { call, own } = useFixtures();
  return async (link, options) => {
    const relay = own(new Relay(link));
    return Object.assign(await call({}, { editCandidate: relay.editCandidate, ...options }), {
      relay,
    });
  };
}

const sendMany = (channel, count) => {
  for (let n = 0; n < count; n++) channel.send(Buffer.alloc(50_000, n));
};

describe('pc.flush()', () => {
  const { peer } = useFixtures();
  const relayedCall = useRelayedCall();

  it('lets a connection close with nothing lost, and no warning', async () => {
    const { caller, callerChannel, calleeChannel, relay } = await relayedCall({ delayMs: 10 });
    const [warnings, messages] = [record(caller, 'warning'), record(calleeChannel, 'message')];
    relay.set({ loss: 0.05 });
    sendMany(callerChannel, 20);
    callerChannel.send(new Blob(['a Blob']));
    callerChannel.send('and what waits behind it');
    await caller.flush();
    relay.set({ loss: 1 });
    caller.close();
    await until(() => messages.length === 22);
    assert.deepEqual(warnings, []);
  });

  it('resolves when there is nothing to wait for', async () => {
    const pc = peer();
    pc.createDataChannel('never opened');
    assert.equal(await pc.flush(), undefined);
  });

  it('does not wait for partly reliable messages', async () => {
    const { caller, relay } = await relayedCall({});
    const channel = caller.createDataChannel('lossy', { maxRetransmits: 0 });
    await once(channel, 'open');
    relay.set({ loss: 1 });
    sendMany(channel, 20);
    await caller.flush();
    assert.equal(channel.readyState, 'open');
  });

  it('waits although bufferedAmount is 0, and rejects when close() discards the rest', async () => {
    const { caller, callerChannel, relay } = await relayedCall({});
    relay.set({ loss: 1 });
    sendMany(callerChannel, 20);
    const flushed = caller.flush();
    await until(() => callerChannel.bufferedAmount === 0);
    assert.equal(await Promise.race([flushed, delay(50, 'waiting')]), 'waiting');

    const warned = once(caller, 'warning');
    caller.close();
    await assert.rejects(flushed, { name: 'NetworkError' });
    const [{ code, message }] = await warned;
    assert.equal(code, 'data-discarded');
    assert.match(message, /1000000 bytes/);
    await assert.rejects(caller.flush(), { name: 'InvalidStateError' });
  });

  it('rejects when the peer closes first', async () => {
    const { caller, callee, callerChannel, relay } = await relayedCall({});
    relay.from(caller).loss = 1;
    sendMany(callerChannel, 1);
    const flushed = caller.flush();
    await until(() => callerChannel.bufferedAmount === 0);
    callee.close();
    await assert.rejects(flushed, { name: 'NetworkError' });
  });

  it('rejects, and close() warns, while a Blob is still being read', async () => {
    const { caller, callerChannel } = await relayedCall({});
    callerChannel.send(new Blob(['late']));
    const [flushed, warned] = [caller.flush(), once(caller, 'warning')];
    caller.close();
    await assert.rejects(flushed, { name: 'NetworkError' });
    assert.equal((await warned)[0].code, 'data-discarded');
  });
});

describe("a data channel's priority", () => {
  const { call, peer } = useFixtures();

  it('is low unless it is given, and is told to the peer', async () => {
    const { caller, callee, callerChannel, calleeChannel } = await call();
    assert.deepEqual([callerChannel.priority, calleeChannel.priority], ['low', 'low']);
    for (const priority of ['very-low', 'low', 'medium', 'high']) {
      assert.equal(caller.createDataChannel('', { priority }).priority, priority);
      assert.equal((await once(callee, 'datachannel'))[0].channel.priority, priority);
    }
  });

  it('must be one of the four', () => {
    assert.throws(() => peer().createDataChannel('', { priority: 'urgent' }), {
      name: 'TypeError',
      message: /priority/,
    });
  });
});

describe('a path that swallows full-sized packets', () => {
  const relayedCall = useRelayedCall();

  it('raises a warning', async function () {
    this.timeout(30_000);
    const { caller, callerChannel, relay } = await relayedCall({});
    relay.set({ tamper: (packet) => (packet.length > 1100 ? [] : [packet]) });
    sendMany(callerChannel, 1);
    assert.equal((await once(caller, 'warning'))[0].code, 'mtu-black-hole');
  });
});

describe('a=sctp-init', () => {
  const { call } = useFixtures();
  const initOf = ({ sdp }) => /^a=sctp-init:(.*)$/m.exec(sdp)?.[1];
  const LINE = /^a=sctp-init:.*\r\n/m;
  const isOffer = (sdp) => sdp.includes('a=setup:actpass');

  it('is offered and answered, and stays the same whoever offers next', async () => {
    const { caller, callee, signalling } = await call();
    const inits = () => [caller, callee].map((pc) => initOf(pc.localDescription));
    const first = inits();
    assert.ok(first[0] && first[1] && first[0] !== first[1]);
    for (const offerer of [caller, callee]) {
      await signalling.negotiate(offerer, { iceRestart: true });
      assert.deepEqual(inits(), first);
    }
  });

  for (const [title, line] of [
    ['missing', ''],
    ['not base64', 'a=sctp-init:*\r\n'],
    ['no INIT chunk', 'a=sctp-init:AgAABA==\r\n'],
  ]) {
    it(`is left out from then on if the offer's is ${title}`, async () => {
      const editSdp = (sdp) => sdp.replace(LINE, line);
      const opened = await call({}, { editSdp });
      assert.equal(initOf(opened.callee.localDescription), undefined);
      assert.equal((await opened.exchange()).message, 'hello');
      assert.equal(initOf(await opened.caller.createOffer()), undefined);
    });
  }

  it('may be lost from the answer', async () => {
    const editSdp = (sdp) => (isOffer(sdp) ? sdp : sdp.replace(LINE, ''));
    assert.equal((await (await call({}, { editSdp })).exchange()).message, 'hello');
  });

  it('is ignored when the answer only echoes it', async () => {
    let offered;
    const editSdp = (sdp) => {
      if (!isOffer(sdp)) return sdp.replace(/^a=sctp-port:.*\r\n/m, (line) => line + offered);
      [offered] = LINE.exec(sdp);
      return sdp.replace(LINE, '');
    };
    assert.equal((await (await call({}, { editSdp })).exchange()).message, 'hello');
  });
});
