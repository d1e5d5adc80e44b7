import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Player } from '../support/player.mjs';
import { Relay } from '../support/relay.mjs';
import { syntheticClip } from '../support/synthetic-clip.mjs';
import { record, take, until } from '../support/until.mjs';
import { useFixtures } from './fixtures.mjs';

const linesOf = (pc, pattern) => pc.localDescription.sdp.match(pattern);

describe('stopping the first section of a bundle', () => {
  const { call, own } = useFixtures();

  async function stopFirst({ caller, signalling }) {
    caller.getTransceivers()[0].stop();
    await signalling.negotiate();
    await signalling.connected();
  }

  it('moves the other tracks and the open channels to a new transport', async () => {
    // The answer comes late, so that the offerer first sees its old association end.
    const editSdp = async (sdp, from) => {
      if (from.localDescription.type === 'answer' && /^m=video 0/m.test(sdp)) {
        await until(() => oldTransport.state === 'closed');
      }
      return sdp;
    };
    const live = await call({}, { editSdp });
    const { caller, callee, callerChannel, calleeChannel } = live;
    const sender = caller.addTrack(own(new Player(syntheticClip())).track);
    await live.signalling.negotiate();
    const events = ['open', 'close'].map((type) => record(callerChannel, type));
    const oldTransport = sender.transport;
    await stopFirst(live);

    assert.notEqual(sender.transport, oldTransport);
    assert.equal(caller.sctp.transport, sender.transport);
    callerChannel.send('moved');
    assert.equal((await once(calleeChannel, 'message'))[0].data, 'moved');
    assert.equal((await take(callee.getReceivers()[0].track.frames(), 1))[0].keyFrame, true);
    assert.deepEqual(events, [[], []]);
  });

  it('closes a channel with an error if messages in the send buffer would be lost', async () => {
    const relay = own(new Relay());
    const { caller, callee, callerChannel } = await call(
      {},
      { editCandidate: relay.editCandidate },
    );
    relay.set({ loss: 1 });
    callerChannel.send(Buffer.alloc(100_000));
    await until(() => callerChannel.bufferedAmount === 0);
    caller.getTransceivers()[0].stop();
    await caller.setLocalDescription();
    await callee.setRemoteDescription(caller.localDescription);
    await callee.setLocalDescription();
    const failed = once(callerChannel, 'error');
    await caller.setRemoteDescription(callee.localDescription);
    assert.match((await failed)[0].error.message, /transport was replaced/);
  });

  it('closes a channel with an error if its queue would be lost', async () => {
    const { caller, callee, callerChannel } = await call();
    caller.getTransceivers()[0].stop();
    await caller.setLocalDescription();
    await callee.setRemoteDescription(caller.localDescription);
    await callee.setLocalDescription();
    for (let n = 0; n < 32; n++) callerChannel.send(Buffer.alloc(256 * 1024));
    const failed = once(callerChannel, 'error');
    await caller.setRemoteDescription(callee.localDescription);
    assert.match((await failed)[0].error.message, /transport was replaced/);
  });

  it('leaves its place vacant while the new first section lives', async () => {
    const live = await call();
    await stopFirst(live);
    live.caller.addTransceiver('audio');
    await live.signalling.negotiate();
    assert.deepEqual(linesOf(live.caller, /^m=\w+/gm), ['m=video', 'm=application', 'm=audio']);
  });
});

describe('a rejected media section', () => {
  const { peer } = useFixtures();

  it('gives its place to media but not to data, and keeps the numbers that it had', async () => {
    const [a, b] = [peer(), peer()];
    const negotiate = async (from, to, edit = (sdp) => sdp) => {
      await from.setLocalDescription();
      await to.setRemoteDescription({ type: 'offer', sdp: edit(from.localDescription.sdp) });
      await to.setLocalDescription();
      await from.setRemoteDescription(to.localDescription);
    };
    const transceiver = a.addTransceiver('video');
    await negotiate(a, b, (sdp) => sdp.replace('extmap:4 ', 'extmap:9 '));
    transceiver.stop();
    await negotiate(a, b);
    b.createDataChannel('chat');
    assert.deepEqual((await b.createOffer()).sdp.match(/^m=\w+/gm), ['m=video', 'm=application']);
    b.addTransceiver('audio');
    await b.setLocalDescription();
    assert.deepEqual(linesOf(b, /^m=\w+|^a=extmap:\d+(?= .*:mid)/gm), [
      'm=audio',
      'a=extmap:9',
      'm=application',
    ]);
  });
});
