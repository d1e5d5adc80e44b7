/* global pc -- used in the page */
import { editCandidatesIn } from './signalling.mjs';
import { until } from './until.mjs';

export const SNAP_FLAGS = [
  '--enable-blink-features=WebRtcSctpSnap',
  '--force-fieldtrials=WebRTC-IceHandshakeDtls/Enabled/WebRTC-Sctp-Snap/Enabled/',
];

/**
 * A page calls `callee`, which learns the page's address only from its checks, as a server behind
 * no NAT does. Resolves with the milliseconds from the page's taking the answer until its first
 * message arrives.
 */
export async function timeFirstMessage(page, callee, relay) {
  const offer = await page.run(async () => {
    const channel = pc.createDataChannel('first');
    channel.onopen = () => channel.send('hello');
    await pc.setLocalDescription();
    while (pc.iceGatheringState !== 'complete') await new Promise((done) => setTimeout(done, 10));
    return pc.localDescription.sdp;
  });
  await editCandidatesIn(offer, relay.editCandidate, page);
  const arrived = new Promise((resolve) => {
    callee.ondatachannel = ({ channel }) => (channel.onmessage = () => resolve(performance.now()));
  });
  const sdp = offer.replace(/^a=(candidate:.*|end-of-candidates)\r\n/gm, '');
  await callee.setRemoteDescription({ type: 'offer', sdp });
  await callee.setLocalDescription(await callee.createAnswer());
  await until(() => callee.iceGatheringState === 'complete');
  const answer = await editCandidatesIn(callee.localDescription.sdp, relay.editCandidate, callee);

  const startMs = performance.now();
  await page.setRemoteDescription({ type: 'answer', sdp: answer });
  return (await arrived) - startMs;
}
