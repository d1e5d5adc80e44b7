// @real-time It bounds round trips, jitter, send delay and frame rate.
import assert from 'node:assert/strict';
import { EncodedSource, RTCRtpReceiver } from 'weir-rtc';
import { decodesVideo, receivesAudio, useCalls } from '../support/call.mjs';
import { audioClip, videoClip } from '../support/clips.mjs';
import { packetKind } from '../support/relay.mjs';
import { connect } from '../support/signalling.mjs';
import { selectedPair, stats } from '../support/stats.mjs';
import { until } from '../support/until.mjs';

const ONE_WAY_MS = 40;

/** Waits until two figures agree, as they must once the last packet and report have arrived. */
async function agree(read) {
  let figures;
  await until(async () => {
    figures = await read();
    return figures[0] !== undefined && JSON.stringify(figures[0]) === JSON.stringify(figures[1]);
  }).catch(() => assert.fail(`These never agreed: ${JSON.stringify(figures)}`));
}

describe("statistics against Chromium's", () => {
  const { own, newNode, newPage, newRelay, play } = useCalls('chromium');

  async function relayedCall(clips, settings) {
    const [node, page, relay] = [newNode(), await newPage(), newRelay(settings)];
    for (const clip of clips) node.addTrack((await play(clip)).track);
    await page.run(() => addTone());
    if (clips.length > 1) await page.run(() => addCamera());
    // Without retransmission and its probes, each packet is counted once, and under one SSRC.
    const editSdp = (sdp) =>
      sdp.replace(/a=(rtcp-fb:\S+ (nack|transport-cc)|extmap:.*transport-wide.*)\r\n/g, '');
    const codecs = RTCRtpReceiver.getCapabilities('video').codecs.filter(
      ({ mimeType }) => mimeType !== 'video/rtx',
    );
    node.getTransceivers()[1]?.setCodecPreferences(codecs);
    await connect(node, page, { editCandidate: relay.editCandidate, editSdp });
    return {
      node,
      page,
      relay,
      directions: [
        [node, page],
        [page, node],
      ],
    };
  }

  it('count the same packets, bytes and frames', async () => {
    const { node, page, directions } = await relayedCall([audioClip(), videoClip()]);
    await decodesVideo(page);
    for (const sender of node.getSenders()) await sender.replaceTrack(null);
    await page.run(() => Promise.all(pc.getSenders().map((sender) => sender.replaceTrack(null))));

    for (const [from, to] of directions) {
      for (const kind of ['audio', 'video']) {
        await agree(async () => {
          const sent = await stats(from, 'outbound-rtp', { kind });
          const got = await stats(to, 'inbound-rtp', { kind });
          assert.ok(sent.packetsSent > 10);
          return [
            [sent.ssrc, sent.mid, sent.packetsSent, sent.bytesSent, sent.headerBytesSent],
            [got.ssrc, got.mid, got.packetsReceived, got.bytesReceived, got.headerBytesReceived],
          ];
        });
      }
      await agree(async () => [
        (await stats(from, 'outbound-rtp', { kind: 'video' })).framesSent,
        (await stats(to, 'inbound-rtp', { kind: 'video' })).framesReceived,
      ]);
    }
  });

  it('count the same requests for repair, and see the same pictures', async () => {
    const [node, page, relay] = [newNode(), await newPage(), newRelay()];
    node.addTrack((await play(videoClip())).track);
    await connect(node, page, { editCandidate: relay.editCandidate });
    await decodesVideo(page, 5);
    relay.from(node).loss = 0.1;
    await until(async () => (await stats(node, 'outbound-rtp')).nackCount >= 3);
    relay.from(node).loss = 0;
    await agree(async () => [
      (await stats(node, 'outbound-rtp')).nackCount,
      (await stats(page, 'inbound-rtp')).nackCount,
    ]);
    const sent = await stats(node, 'outbound-rtp');
    const got = await stats(page, 'inbound-rtp');
    assert.deepEqual([sent.frameWidth, sent.frameHeight], [got.frameWidth, got.frameHeight]);
    assert.ok(sent.retransmittedPacketsSent >= got.packetsLost);
    const bytesEach = sent.retransmittedBytesSent / sent.retransmittedPacketsSent;
    assert.ok(bytesEach > 100 && bytesEach <= 1100);
    await until(async () => Math.abs((await stats(node, 'outbound-rtp')).framesPerSecond - 30) < 2);
  });

  it('sum the time that packets waited for the pacer, as the path saw it', async () => {
    const [node, page, relay] = [newNode(), await newPage(), newRelay()];
    const [{ data }] = (await videoClip()).frames;
    const source = own(new EncodedSource({ codec: 'video/VP8' }));
    node.addTrack(source.track);
    // Without feedback the estimate stays low, so the pacer spreads one large frame out.
    const editSdp = (sdp) => sdp.replace(/a=.*(transport-(wide-)?cc|ccfb|goog-remb).*\r\n/g, '');
    await connect(node, page, { editCandidate: relay.editCandidate, editSdp });
    const { ssrc } = await stats(node, 'outbound-rtp');
    const waitsMs = [];
    relay.from(node).tamper = (packet) => {
      const isMedia = packetKind(packet) === 'rtp' && packet.readUInt32BE(8) === ssrc;
      if (isMedia) waitsMs.push(performance.now() - writtenMs);
      return [packet];
    };
    const writtenMs = performance.now();
    source.write(Buffer.concat([data], 500_000));

    await until(async () => (await stats(node, 'outbound-rtp')).framesSent === 1);
    const { packetsSent, totalPacketSendDelay } = await stats(node, 'outbound-rtp');
    await until(() => waitsMs.length === packetsSent);
    const seenSeconds = waitsMs.reduce((sum, waitMs) => sum + waitMs) / 1000;
    const share = totalPacketSendDelay / seenSeconds;
    assert.ok(share > 0.75 && share < 1.02, `${totalPacketSendDelay} s of ${seenSeconds} s`);
  });

  it('count the packets that the path lost, and report them to the sender', async () => {
    const { relay, directions } = await relayedCall([audioClip()]);
    for (const [from, to] of directions) {
      await receivesAudio(to, 5);
      let count = 0;
      relay.from(from).tamper = (packet) =>
        packetKind(packet) === 'rtp' && count++ < 7 ? [] : [packet];
    }
    for (const [from, to] of directions) {
      await agree(async () => [(await stats(to, 'inbound-rtp')).packetsLost, 7]);
      await agree(async () => [(await stats(from, 'remote-inbound-rtp')).packetsLost, 7]);
    }
  });

  it('measure the round trip and jitter of the path, on both sides', async () => {
    const { node, page } = await relayedCall([audioClip(), videoClip()], { delayMs: ONE_WAY_MS });
    const isRoundTrip = (seconds) =>
      seconds * 1000 >= 2 * ONE_WAY_MS - 2 && seconds * 1000 < 3 * ONE_WAY_MS;
    for (const peer of [node, page]) {
      await until(async () => isRoundTrip((await selectedPair(peer)).currentRoundTripTime));
      await until(async () =>
        isRoundTrip((await stats(peer, 'remote-inbound-rtp', { kind: 'video' })).roundTripTime),
      );
      await until(async () => {
        const { jitter } = await stats(peer, 'inbound-rtp', { kind: 'video' });
        return jitter > 0 && jitter < 0.03;
      });
      const report = await until(async () => {
        const entry = await stats(peer, 'remote-outbound-rtp', { kind: 'video' });
        return entry.packetsSent > 0 && entry;
      });
      assert.ok(
        Math.abs(report.remoteTimestamp - Date.now()) < 10_000,
        'Sender reports carry the wall clock',
      );
    }
  });

  it('name the same pair, ciphers and certificates, and opposite roles', async () => {
    const [node, page] = [newNode(), await newPage()];
    const channel = node.createDataChannel('chat');
    await connect(node, page);
    await agree(async () => {
      // Of two pairs that were both nominated, Chromium keeps the one that last brought it data.
      if (channel.readyState === 'open') channel.send('here');
      const [ours, theirs] = [await selectedPair(node), await selectedPair(page)];
      return [
        [ours.local?.port, ours.remote?.port, ours.state],
        [theirs.remote?.port, theirs.local?.port, 'succeeded'],
      ];
    });
    const [ours, theirs] = [await stats(node, 'transport'), await stats(page, 'transport')];
    for (const member of ['dtlsState', 'tlsVersion', 'dtlsCipher', 'srtpCipher'])
      assert.equal(ours[member], theirs[member], member);
    assert.deepEqual(
      [ours.iceRole, theirs.iceRole, ours.dtlsRole, theirs.dtlsRole],
      ['controlling', 'controlled', 'server', 'client'],
    );
    const certificate = async (peer, id) =>
      (await stats(peer, 'certificate', { id })).base64Certificate;
    assert.equal(
      await certificate(node, ours.localCertificateId),
      await certificate(page, theirs.remoteCertificateId),
    );
    assert.equal(
      await certificate(node, ours.remoteCertificateId),
      await certificate(page, theirs.localCertificateId),
    );
  });
});
