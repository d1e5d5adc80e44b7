import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { nativeUsage, RTCPeerConnection } from 'weir-rtc';
import { KvsMaster } from 'weir-rtc/kvs';
import { Inbox } from '../../dist/kvs/inbox.js';
import { stats } from '../support/stats.mjs';
import { record, take, until } from '../support/until.mjs';
import { candidateAt, codesOf, connected, useKvs } from './fixtures.mjs';
import { MASTER } from './server/channel.mjs';

const videoOf = (viewer) => viewer.tracks.findLast(({ kind }) => kind === 'video');
const plays = (viewer) => take(videoOf(viewer).frames(), 3);

describe('KvsMaster and KvsViewer', () => {
  const kvs = useKvs();
  const startMaster = (options) => connected(kvs.master({ tracks: [kvs.camera()], ...options }));

  it('serve one track to several viewers, and free each that leaves', async () => {
    const master = await startMaster();
    const viewers = await Promise.all(
      ['a', 'b'].map((clientId) => connected(kvs.viewer({ clientId }))),
    );
    await Promise.all(viewers.map(plays));
    assert.deepEqual([...master.viewers.keys()].sort(), ['a', 'b']);
    viewers[0].close();
    await until(() => master.viewers.size === 1);
    assert.deepEqual([master.reasons, viewers[0].reasons], [['left'], ['closed']]);
    await plays(viewers[1]);
    await until(() => nativeUsage().connections === 2);
    assert.deepEqual([master.errors, kvs.server.refusals], [[], []]);
  });

  it("carry a viewer's tracks and data channels to the master", async () => {
    const master = await startMaster();
    master.onconnection = ({ connection }) => {
      connection.ondatachannel = ({ channel }) => channel.send('hello');
    };
    const viewer = kvs.viewer({ tracks: [kvs.camera()], audio: false, video: false });
    const greeting = new Promise((resolve) => {
      viewer.onconnection = ({ connection }) =>
        (connection.createDataChannel('chat').onmessage = resolve);
    });
    assert.equal(await viewer.connect(), viewer.connection);
    assert.equal((await greeting).data, 'hello');
    await plays(master);
    assert.deepEqual(viewer.tracks, []);
  });

  it('renegotiate and restart ICE on the same connections', async () => {
    const master = await startMaster();
    const viewer = await connected(kvs.viewer());
    const fragment = () => /ice-ufrag:(\S+)/.exec(viewer.connection.remoteDescription.sdp)[1];
    const before = fragment();
    viewer.connection.restartIce();
    await once(viewer.connection.createDataChannel('late'), 'open');
    assert.notEqual(fragment(), before);
    await plays(viewer);
    assert.deepEqual([master.opened.length, viewer.opened.length], [1, 1]);
  });

  it('repeat the offer of a renegotiation that was lost', async () => {
    await startMaster();
    const viewer = await connected(kvs.viewer({ connectTimeoutMs: 3000 }));
    const { channel } = kvs.server;
    const lost = [];
    channel.deliver = (to, type) => lost.push(type);
    const late = viewer.connection.createDataChannel('late');
    await until(() => lost.includes('SDP_OFFER'));
    delete channel.deliver;
    await once(late, 'open');
    assert.equal(viewer.opened.length, 1);
  });

  it('stop repeating an offer that was rolled back', async () => {
    const timers = () => process.getActiveResourcesInfo().filter((type) => type === 'Timeout');
    await setImmediate(); // by when the test's own time limit has its timer
    const { length: before } = timers();
    const master = await connected(kvs.master());
    const viewer = await connected(kvs.viewer());
    const lostOffers = [];
    kvs.server.channel.deliver = (to, type) => type === 'SDP_OFFER' && lostOffers.push(to);
    viewer.connection.createDataChannel('late');
    await until(() => lostOffers.length === 1);
    await viewer.connection.setLocalDescription({ type: 'rollback' });
    await until(() => lostOffers.length === 2);
    viewer.close();
    master.close();
    await until(() => timers().length <= before, { timeoutMs: 5000 });
  });

  it('find each other when the viewer is first, and again when the master restarts', async () => {
    const viewer = kvs.viewer();
    const connecting = viewer.connect();
    await until(() => kvs.server.channel.messages.length > 0);
    const first = await startMaster();
    await connecting;
    // A master that closes before its own handshake has finished says no goodbye.
    await plays(viewer);
    first.close();
    await startMaster();
    await until(() => viewer.opened[1]?.connectionState === 'connected');
    await plays(viewer);
    assert.deepEqual([first.reasons, viewer.reasons], [['closed'], ['left']]);
  });

  it('say so when no master answers, and try again', async () => {
    const viewer = kvs.viewer({ connectTimeoutMs: 50 });
    const connecting = viewer.connect();
    await until(() => viewer.opened.length >= 2);
    assert.deepEqual([viewer.reasons[0], viewer.errors[0].code], ['timeout', 'NoAnswer']);
    viewer.close();
    await assert.rejects(connecting, { name: 'AbortError' });
  });

  it('let a listener turn a viewer away, or close the master', async () => {
    const master = await startMaster();
    master.onconnection = ({ connection, clientId }) =>
      (clientId === 'a' ? connection : master).close();
    for (const id of ['a', 'b', 'c'])
      kvs.server.channel.deliver(MASTER, 'SDP_OFFER', await kvs.abandonedOffer(), id);
    await until(() => nativeUsage().connections === 0 && !kvs.server.channel.clients.has(MASTER));
    assert.deepEqual([master.reasons, master.errors], [['closed', 'closed'], []]);
    assert.deepEqual(kvs.server.channel.messages, []);
  });

  it('pass on the warnings of a connection', async () => {
    const master = await startMaster();
    const warnings = record(master, 'warning', ({ code, clientId }) => `${code} ${clientId}`);
    const { sdp } = await kvs.abandonedOffer();
    kvs.server.channel.deliver(
      MASTER,
      'SDP_OFFER',
      { sdp: sdp.replace(/VP8|VP9|AV1|H26./g, 'VP7') },
      'a',
    );
    await until(() => warnings.includes('codec-mismatch a'));
  });

  it("take candidates that come before their offer, with the C SDK's wrong mid", async () => {
    const master = await startMaster();
    const { sdp } = await kvs.abandonedOffer();
    const named = sdp.replace('a=mid:0', 'a=mid:video').replace('BUNDLE 0', 'BUNDLE video');
    kvs.server.channel.deliver(MASTER, 'ICE_CANDIDATE', candidateAt(40_001), 'a');
    kvs.server.channel.deliver(MASTER, 'SDP_OFFER', { sdp: named }, 'a');
    await until(() => master.opened[0]?.remoteDescription?.sdp.includes(' 40001 '));
  });

  it('let a master make the offer', async () => {
    const master = await connected(kvs.client());
    const viewer = kvs.viewer({ clientId: 'a' });
    const connecting = viewer.connect();
    await until(() => master.received.length > 0);
    const pc = kvs.own(new RTCPeerConnection());
    pc.addTrack(kvs.camera());
    await pc.setLocalDescription();
    await until(() => pc.iceGatheringState === 'complete');
    await master.send(pc.localDescription, { clientId: 'a' });
    await pc.setRemoteDescription(
      await until(() => master.received.find(({ type }) => type === 'answer')),
    );
    await connecting;
    await plays(viewer);
  });

  describe('within the payload limit', () => {
    const sent = (action) => kvs.server.channel.messages.find((each) => each.action === action);
    const addVideos = (viewer, count) =>
      viewer.on('connection', ({ connection }) => {
        for (let i = 0; i < count; i++)
          connection.addTransceiver('video', { direction: 'recvonly' });
        connection.createDataChannel('data');
      });

    it('offer audio, video and data with every codec', async () => {
      await startMaster();
      await addVideos(kvs.viewer({ tracks: [kvs.camera()] }), 0).connect();
      const { sdp } = sent('SDP_OFFER').content;
      assert.deepEqual(sdp.match(/^m=\w+/gm).sort(), ['m=application', 'm=audio', 'm=video']);
      for (const codec of ['VP8', 'VP9', 'AV1', 'H265', '42e01f', '64001f'])
        assert.ok(sdp.includes(codec));
    });

    it('carry three cameras, by leaving out codecs', async () => {
      await startMaster({ tracks: [kvs.camera(), kvs.camera(), kvs.camera()] });
      const viewer = await connected(addVideos(kvs.viewer(), 2));
      assert.equal(viewer.tracks.length, 3);
      await Promise.all(viewer.tracks.map((track) => take(track.frames(), 3)));
      const count = (action) => sent(action).content.sdp.match(/ rtx\//g).length;
      assert.ok(count('SDP_OFFER') < 3 * 8 && count('SDP_ANSWER') < count('SDP_OFFER'));
      assert.deepEqual(kvs.server.refusals, []);
    });

    it('say so when nothing would fit', async () => {
      const viewer = addVideos(kvs.viewer(), 20);
      viewer.connect().catch(() => {});
      await until(() => viewer.reasons.length > 0);
      assert.deepEqual([viewer.reasons[0], viewer.errors[0].code], ['failed', 'MessageTooLarge']);
    });
  });

  describe('with a viewer that misbehaves', () => {
    const from = (id, action, content) => kvs.server.channel.deliver(MASTER, action, content, id);
    const answersTo = (id) =>
      kvs.server.channel.messages.filter(({ to, action }) => to === id && action === 'SDP_ANSWER');

    it('make no connection for garbage, and keep the one that it has', async () => {
      const master = await startMaster();
      const viewer = await connected(kvs.viewer({ clientId: 'a' }));
      const garbage = ['AAAA', [], { sdp: 7 }, { sdp: '' }, { sdp: 'hello' }, { sdp: 'v=0\r\n' }];
      from('a', 'ICE_CANDIDATE', { candidate: 'candidate:nonsense', sdpMLineIndex: 99 });
      from('a', 'SDP_ANSWER', await kvs.abandonedOffer());
      from(undefined, 'SDP_OFFER', await kvs.abandonedOffer());
      for (const content of garbage) from('a', 'SDP_OFFER', content);
      await until(() => master.errors.length === garbage.length);
      assert.deepEqual(new Set(codesOf(master.errors)), new Set(['InvalidMessage']));
      await plays(viewer);
      assert.deepEqual([master.opened.length, master.reasons], [1, []]);
    });

    it('free a connection whose offer cannot be set', async () => {
      const master = await startMaster();
      const { sdp } = await kvs.abandonedOffer();
      from('a', 'SDP_OFFER', { sdp: sdp.replace('a=rtcp-mux\r\n', '') });
      await until(() => master.reasons.length > 0 && nativeUsage().connections === 0);
      assert.deepEqual(
        [master.reasons, codesOf(master.errors)],
        [['failed'], ['NegotiationFailed']],
      );
    });

    it('free one that never connects, in native memory and on the heap', async () => {
      const options = { ...kvs.server.options, tracks: [kvs.camera()], connectTimeoutMs: 200 };
      const master = await connected(kvs.own(new KvsMaster(options)));
      const ends = record(master, 'connectionclose', ({ connection, reason }) => ({
        reason,
        reference: new WeakRef(connection),
      }));
      from('a', 'SDP_OFFER', await kvs.abandonedOffer());
      from('a', 'ICE_CANDIDATE', candidateAt(40_001));
      await until(() => ends.length > 0 && nativeUsage().connections === 0);
      assert.deepEqual([ends[0].reason, master.viewers.size], ['timeout', 0]);
      await until(() => gc() ?? !ends[0].reference.deref());
    });

    it('keep the newest 64 early candidates of the latest 128 senders', () => {
      const inbox = new Inbox(assert.fail);
      for (let sender = 0; sender <= 128; sender++) {
        for (let port = 1; port <= 100; port++) inbox.addCandidate(`v${sender}`, candidateAt(port));
      }
      const [forgotten, kept] = ['v0', 'v1'].map((sender) => inbox.takeCandidates(sender));
      inbox.clear();
      assert.deepEqual([forgotten, kept.length, kept.at(-1)], [[], 64, candidateAt(100)]);
    });

    it('answer only the first and the last of a flood of offers, and serve others', async () => {
      const master = await startMaster();
      const offers = await Promise.all(Array.from({ length: 50 }, kvs.abandonedOffer));
      for (const offer of offers) from('flood', 'SDP_OFFER', offer);
      await plays(await connected(kvs.viewer()));
      await until(() => answersTo('flood').length === 2);
      assert.equal(master.viewers.get('flood').remoteDescription.sdp, offers.at(-1).sdp);
      assert.deepEqual([master.reasons, kvs.server.refusals], [['replaced'], []]);
    });

    it('send no candidates of an ICE session that it has restarted since', async () => {
      const master = await startMaster();
      const { sdp } = await kvs.abandonedOffer();
      const filler = { type: 'candidate', candidate: candidateAt(1) };
      const queue = Array.from({ length: 40 }, () =>
        master.signaling.send(filler, { clientId: 'b' }),
      );
      from('a', 'SDP_OFFER', { sdp });
      from('a', 'SDP_OFFER', { sdp: sdp.replace(/ice-(ufrag|pwd):/g, '$&new') });
      await Promise.all(queue);
      const { content } = await until(() =>
        kvs.server.channel.messages.find(
          ({ to, action }) => to === 'a' && action === 'ICE_CANDIDATE',
        ),
      );
      const [, restarted] = answersTo('a');
      assert.ok(restarted.content.sdp.includes(`ice-ufrag:${content.usernameFragment}\r`));
      assert.equal(master.opened.length, 1);
    });

    it('take 128 of a flood of candidates', async () => {
      const master = await startMaster();
      from('a', 'SDP_OFFER', await kvs.abandonedOffer());
      for (let port = 20_000; port < 22_000; port++) from('a', 'ICE_CANDIDATE', candidateAt(port));
      from('a', 'SDP_OFFER', 'AAAA');
      await until(() => master.errors.length > 0);
      const [connection] = master.opened;
      const count = () => connection.remoteDescription?.sdp.match(/a=candidate/g)?.length;
      await until(() => count() >= 128);
      await stats(connection, 'transport');
      assert.equal(count(), 128);
    });

    it('hold 32 that are connecting, however many names they use', async () => {
      const master = await startMaster();
      const viewer = await connected(kvs.viewer());
      await plays(viewer);
      const offer = await kvs.abandonedOffer();
      for (let index = 0; index < 200; index++) from(`flood-${index}`, 'SDP_OFFER', offer);
      await until(() => master.opened.length === 201);
      assert.equal(master.viewers.size, 33);
      await plays(viewer);
      master.close();
      viewer.close();
      await until(() => nativeUsage().connections === 0);
    });

    it('give its place to a real viewer, and refuse one past maxViewers', async () => {
      const master = await startMaster({ maxViewers: 1 });
      from('idle', 'SDP_OFFER', await kvs.abandonedOffer());
      await kvs.viewer({ clientId: 'real' }).connect();
      await until(() => master.viewers.get('real').connectionState === 'connected');
      from('late', 'SDP_OFFER', await kvs.abandonedOffer());
      await until(() => master.errors.length > 0);
      assert.deepEqual(
        [[...master.viewers.keys()], codesOf(master.errors)],
        [['real'], ['TooManyViewers']],
      );
    });
  });
});
