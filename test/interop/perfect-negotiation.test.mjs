// @real-time A starved browser loses packets.
import assert from 'node:assert/strict';
import { receivesAudio, useCalls } from '../support/call.mjs';
import { audioClip, videoClip } from '../support/clips.mjs';
import { Negotiator } from '../support/perfect-negotiation.mjs';
import { allStats, stats } from '../support/stats.mjs';
import { record, take, until } from '../support/until.mjs';

// The polite end does the hard part, the rollbacks, so that is where Node gets the long run.
const RUNS = [
  { nodeIsPolite: true, rounds: 50 },
  { nodeIsPolite: false, rounds: 10 },
];

/** Joins both ends by the pattern. While the returned `line` is held, their messages wait. */
async function negotiateBetween(node, page, nodeIsPolite) {
  const line = { held: null };
  const carry = (deliver) => (message) =>
    line.held ? line.held.push({ message, deliver }) : deliver(message);
  let toPage = Promise.resolve();
  const negotiator = new Negotiator(node, {
    polite: nodeIsPolite,
    send: carry((message) => {
      toPage = toPage
        .then(() => page.run((message) => globalThis.negotiator.receive(message), message))
        .catch((error) => negotiator.errors.push(String(error)));
    }),
  });
  await page.page.exposeFunction(
    'signal',
    carry((message) => negotiator.receive(message)),
  );
  await page.run(async (polite) => {
    const { Negotiator } = await import('/support/perfect-negotiation.mjs');
    globalThis.negotiator = new Negotiator(pc, { polite, send: globalThis.signal });
  }, !nodeIsPolite);

  /** Makes a change at each end, and lets the two offers cross. */
  async function collide(atNode, inPage) {
    line.held = [];
    atNode();
    await page.run(inPage);
    await until(() => line.held.filter(({ message }) => message.description).length === 2);
    const { held } = line;
    line.held = null;
    for (const { message, deliver } of held) deliver(message);
  }
  return { negotiator, collide };
}

/** Runs at either end: the transceivers' mids, once nothing is left to negotiate. */
function settledMids(connection = pc) {
  const transceivers = connection
    .getTransceivers()
    .filter(({ currentDirection }) => currentDirection !== 'stopped');
  const settled =
    connection.signalingState === 'stable' &&
    transceivers.every(
      ({ currentDirection, direction }) => currentDirection && direction !== 'stopped',
    );
  return settled ? transceivers.map(({ mid }) => mid).sort() : [];
}

for (const browser of ['chromium', 'firefox']) {
  describe(`perfect negotiation with ${browser}`, function () {
    this.timeout(180_000);
    const { newNode, newPage, play } = useCalls(browser);

    for (const { nodeIsPolite, rounds } of RUNS) {
      it(`adds and stops video at both ends at once ${rounds} times, with Node ${nodeIsPolite ? 'polite' : 'impolite'}`, async () => {
        const [node, page, video] = [newNode(), await newPage(), await play(videoClip())];
        const { negotiator, collide } = await negotiateBetween(node, page, nodeIsPolite);
        const settled = (count) =>
          until(
            async () => {
              assert.deepEqual(
                [negotiator.errors, await page.run(() => globalThis.negotiator.errors)],
                [[], []],
              );
              const mids = settledMids(node);
              return mids.length === count && String(mids) === String(await page.run(settledMids));
            },
            { what: `both ends to settle on ${count} transceivers` },
          );

        await page.run(async () => {
          const stream = await navigator.mediaDevices.getUserMedia({
            video: { width: 160, height: 120 },
          });
          [globalThis.camera] = stream.getTracks();
          await addMicrophone();
        });
        await settled(1);
        node.addTrack((await play(audioClip())).track);
        await Promise.all([receivesAudio(node, 5), receivesAudio(page, 5)]);
        await settled(1);
        const stateChanges = record(node, 'connectionstatechange', () => node.connectionState);

        let transceiver;
        const add = () =>
          collide(
            () => (transceiver = node.addTransceiver(video.track, { direction: 'sendonly' })),
            () =>
              void (globalThis.video = pc.addTransceiver(globalThis.camera, {
                direction: 'sendonly',
              })),
          );
        for (let round = 0; round < rounds; round++) {
          await add();
          await settled(3);
          await collide(
            () => transceiver.stop(),
            () => globalThis.video.stop(),
          );
          await settled(1);
          await Promise.all([receivesAudio(node, 1), receivesAudio(page, 1)]);
        }
        await add();
        await settled(3);

        const { receiver } = node
          .getTransceivers()
          .find(({ currentDirection }) => currentDirection === 'recvonly');
        await take(receiver.track.frames(), 5);
        await until(async () =>
          (await allStats(page, 'inbound-rtp', { mid: transceiver.mid })).some(
            ({ framesDecoded }) => framesDecoded > 5,
          ),
        );
        assert.ok(negotiator.collisions > 2 * rounds);
        assert.deepEqual(stateChanges, []);
        const sections = node.localDescription.sdp.match(/^m=/gm).length;
        assert.ok(sections <= 5, `${sections} sections: rejected ones are not used again`);
        for (const peer of [node, page])
          assert.equal((await stats(peer, 'inbound-rtp', { kind: 'audio' })).packetsLost, 0);
      });
    }
  });
}
