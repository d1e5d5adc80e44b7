// @real-time It bounds delays and the age of timestamps.
import assert from 'node:assert/strict';
import { allStats, selectedPair, stats } from '../support/stats.mjs';
import { take, until } from '../support/until.mjs';
import { useFixtures } from './fixtures.mjs';

const typesIn = (report) => new Set([...report.values()].map(({ type }) => type));

describe('getStats()', () => {
  const { call } = useFixtures();

  async function reportedCall() {
    const live = await call();
    await until(async () => (await stats(live.caller, 'remote-inbound-rtp')).id);
    await until(async () => (await stats(live.callee, 'remote-outbound-rtp')).id);
    return live;
  }

  it('keeps its ids, resolves every reference and has no empty member', async () => {
    const { caller, callee, sender, receiver } = await reportedCall();
    for (const subject of [caller, callee, sender, receiver]) {
      const [first, second] = [await subject.getStats(), await subject.getStats()];
      for (const [id, entry] of first) {
        assert.equal(second.get(id)?.type, entry.type, id);
        for (const [name, value] of Object.entries(entry)) {
          assert.ok(value !== undefined && !Number.isNaN(value), `${id}.${name}`);
          assert.ok(!name.endsWith('Id') || first.has(value), `${id}.${name}`);
        }
      }
    }
  });

  it('gives a sender or a receiver its own streams, and what they refer to', async () => {
    const { callee, sender, track } = await reportedCall();
    const shared = ['codec', 'transport', 'certificate', 'candidate-pair'];
    const path = [...shared, 'local-candidate', 'remote-candidate'];
    assert.deepEqual(
      typesIn(await sender.getStats()),
      new Set(['outbound-rtp', 'remote-inbound-rtp', 'media-source', ...path]),
    );
    assert.deepEqual(
      typesIn(await callee.getStats(track)),
      new Set(['inbound-rtp', 'remote-outbound-rtp', 'track', 'receiver', ...path]),
    );
  });

  it('points each reference at the entry that it names', async () => {
    const { caller, callee, sender, track } = await reportedCall();
    for (const [peer, type] of [
      [caller, 'outbound-rtp'],
      [callee, 'inbound-rtp'],
    ]) {
      const report = await peer.getStats();
      const entry = [...report.values()].find((other) => other.type === type);
      const remote = report.get(entry.remoteId);
      assert.deepEqual([remote.ssrc, remote.localId], [entry.ssrc, entry.id]);
      assert.equal(report.get(entry.transportId).dtlsState, 'connected');
      assert.equal(report.get(entry.codecId).mimeType, 'video/VP8');
      assert.ok(Math.abs(entry.timestamp - Date.now()) < 5000);
      const links = { mediaSourceId: 'media-source', trackId: 'track', receiverId: 'receiver' };
      for (const name of peer === caller ? ['mediaSourceId'] : ['trackId', 'receiverId']) {
        const { type: found, kind, trackIdentifier } = report.get(entry[name]);
        const { id } = peer === caller ? sender.track : track;
        assert.deepEqual([found, kind, trackIdentifier], [links[name], 'video', id]);
      }
    }
  });

  it('leaves out what only reading video can measure, and then gives it', async () => {
    const { callee, track } = await reportedCall();
    const unread = await stats(callee, 'inbound-rtp');
    assert.deepEqual(
      [unread.sliCount, unread.fecPacketsReceived, unread.framesDrained],
      [0, 0, unread.framesReceived],
    );
    assert.ok(Math.abs(unread.lastPacketReceivedTimestamp - unread.timestamp) < 2000);
    for (const name of ['jitterBufferEmittedCount', 'estimatedPlayoutTimestamp', 'framesDecoded']) {
      assert.ok(!(name in unread), name);
    }
    await take(track.frames(), 5);
    const read = await stats(callee, 'inbound-rtp');
    assert.equal(
      read.jitterBufferEmittedCount,
      read.framesReceived - read.framesDrained - read.framesDropped,
    );
    assert.equal(read.framesAssembledFromMultiplePackets, read.jitterBufferEmittedCount);
    assert.ok(read.totalAssemblyTime <= read.jitterBufferDelay && read.jitterBufferDelay < 2);
    assert.deepEqual([read.jitterBufferTargetDelay, read.jitterBufferMinimumDelay], [0, 0]);
    const behindMs = read.timestamp - (read.estimatedPlayoutTimestamp - 2_208_988_800_000);
    assert.ok(behindMs > -20 && behindMs < 2000, `${behindMs} ms behind`);
  });

  it('agrees at both ends on the stream and the path', async () => {
    const { caller, callee, player, track } = await call();
    await take(track.frames(), 10);
    player.close();
    const essence = ({ ssrc, mid, kind }, ...counts) => [ssrc, mid, kind, ...counts].join();
    await until(async () => {
      const [sent, got] = [await stats(caller, 'outbound-rtp'), await stats(callee, 'inbound-rtp')];
      return (
        essence(sent, sent.packetsSent, sent.bytesSent) ===
        essence(got, got.packetsReceived, got.bytesReceived)
      );
    });
    assert.equal((await stats(callee, 'inbound-rtp')).trackIdentifier, track.id);
    const [ours, theirs] = [await selectedPair(caller), await selectedPair(callee)];
    assert.deepEqual([ours.local.port, ours.remote.port], [theirs.remote.port, theirs.local.port]);
  });

  it('counts the messages and bytes of a channel, and the channels', async () => {
    const live = await call();
    const { caller, callee, callerChannel } = live;
    await live.exchange('é');
    await live.exchange(Buffer.alloc(5));
    const got = await stats(callee, 'data-channel');
    const sent = await stats(caller, 'data-channel');
    assert.deepEqual([got.messagesReceived, got.bytesReceived, got.label], [2, 7, 'test']);
    assert.deepEqual([sent.messagesSent, sent.bytesSent], [2, 7]);
    callerChannel.close();
    const { dataChannelsOpened, dataChannelsClosed } = await stats(caller, 'peer-connection');
    assert.deepEqual([dataChannelsOpened, dataChannelsClosed], [1, 1]);
  });

  it('gives the last figures when close() follows at once, and none after that', async () => {
    const live = await call();
    await live.exchange();
    const last = stats(live.callee, 'inbound-rtp');
    live.callee.close();
    assert.ok((await last).packetsReceived > 0);
    assert.deepEqual(await allStats(live.callee, 'inbound-rtp'), []);
  });
});
