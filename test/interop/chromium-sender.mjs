/* global sendBusyPicture -- used in the page */
// A sender for `shared-link-cases.mjs` that is a Chromium of its own, in this process's network.
import { launchBrowser } from '../support/browser.mjs';

export default async function createSender() {
  // Over a pipe, so that it ends with this process.
  const pc = await (await launchBrowser('chromium', { pipe: true })).newPeer();
  for (const type of ['icecandidate', 'connectionstatechange']) {
    pc.addEventListener(type, (event) => pc[`on${type}`](event));
  }
  return {
    pc,
    addVideo: () => pc.run(() => sendBusyPicture(3_000_000)),
    framesWritten: () => undefined,
  };
}
