import { differs, equal } from '../checks.mjs';
import {
  describeTo,
  drain,
  negotiate,
  newPeer,
  newTrack,
  next,
  order,
  peerWith,
  record,
} from '../fixtures.mjs';

async function fires(pc, change) {
  const events = record(pc, 'negotiationneeded');
  await change();
  await drain(pc);
  return events.length > 0;
}

async function negotiated() {
  const [a, b] = [newPeer(), newPeer()];
  a.addTrack(newTrack(), new MediaStream());
  await negotiate(a, b);
  return [a, b];
}

export default {
  async 'fires once, in a later task, for several changes'() {
    const pc = newPeer();
    const events = record(pc, 'negotiationneeded');
    pc.addTransceiver('audio');
    pc.addTrack(newTrack('video'));
    pc.createDataChannel('chat');
    await Promise.resolve();
    equal(events.length, 0);
    await drain(pc);
    equal(events.length, 1);
  },

  async 'fires for the first data channel only'() {
    const [a, b] = [newPeer(), newPeer()];
    equal(await fires(a, () => a.createDataChannel('first')), true);
    await negotiate(a, b);
    equal(await fires(a, () => a.createDataChannel('second')), false);
    equal(await fires(b, () => b.createDataChannel('third')), false);
  },

  async 'fires for each change that the peer must learn of'() {
    const changes = {
      addTrack: (pc) => pc.addTrack(newTrack('video')),
      addTransceiver: (pc) => pc.addTransceiver('video'),
      removeTrack: (pc, { sender }) => pc.removeTrack(sender),
      direction: (pc, transceiver) => (transceiver.direction = 'inactive'),
      stop: (pc, transceiver) => transceiver.stop(),
      setStreams: (pc, { sender }) => sender.setStreams(new MediaStream()),
      restartIce: (pc) => pc.restartIce(),
    };
    for (const [name, change] of Object.entries(changes)) {
      const [a, b] = await negotiated();
      equal(await fires(a, () => change(a, a.getTransceivers()[0])), true, name);
      const again = differs('Needless negotiationneeded', {
        chromium: name === 'setStreams',
        weir: false,
      });
      equal(await fires(a, () => negotiate(a, b)), again, `after ${name}`);
    }
  },

  async 'does not fire for a change that needs no negotiation'() {
    const [pc] = await negotiated();
    const [transceiver] = pc.getTransceivers();
    const { sender } = transceiver;
    equal(await fires(pc, () => sender.replaceTrack(newTrack())), false);
    equal(await fires(pc, () => sender.setParameters(sender.getParameters())), false);
    equal(await fires(pc, () => (transceiver.direction = 'sendrecv')), false);
  },

  async 'does not fire for a direction that the answer already has'() {
    const [a] = await negotiated();
    equal(await fires(a, () => (a.getTransceivers()[0].direction = 'sendonly')), false);
  },

  async 'does not fire on the answerer for a track that its answer carried'() {
    const [a, b] = [peerWith('audio'), newPeer()];
    await describeTo(a, b);
    const fired = await fires(b, () => {
      b.addTrack(newTrack());
      return describeTo(b, a);
    });
    equal(fired, false);
  },

  async 'waits for the stable state, and follows signalingstatechange'() {
    const [a, b] = [peerWith('audio'), newPeer()];
    await next(a, 'negotiationneeded');
    await describeTo(a, b);
    equal(await fires(a, () => a.addTransceiver('video')), false);
    const events = order(a, ['signalingstatechange', 'negotiationneeded']);
    await describeTo(b, a);
    events.push('settled');
    await drain(a);
    equal(events, ['signalingstatechange', 'settled', 'negotiationneeded']);
  },

  async 'waits until the operations chain is empty'() {
    const pc = newPeer();
    const events = order(pc, ['negotiationneeded']);
    const offers = [1, 2].map(() => pc.createOffer().then(() => events.push('offer')));
    pc.addTransceiver('audio');
    await Promise.all(offers);
    await drain(pc);
    const mayComeEarly = differs('negotiationneeded after the last operation', {
      chromium: true,
      weir: false,
    });
    const lastTwo = mayComeEarly ? events.slice(1).sort().reverse() : events.slice(1);
    equal([events[0], ...lastTwo], ['offer', 'offer', 'negotiationneeded']);
  },

  async 'fires again after a rollback'() {
    const pc = peerWith('audio');
    await next(pc, 'negotiationneeded');
    await pc.setLocalDescription();
    equal(await fires(pc, () => pc.setLocalDescription({ type: 'rollback' })), true);
  },

  async 'fires on the answerer for a transceiver that the offer had no section for'() {
    const [a, b] = [peerWith('audio'), peerWith('video')];
    await next(b, 'negotiationneeded');
    equal(await fires(b, () => negotiate(a, b)), true);
  },

  async 'does not fire once the connection is closed'() {
    const pc = peerWith('audio');
    equal(await fires(pc, () => pc.close()), false);
  },
};
