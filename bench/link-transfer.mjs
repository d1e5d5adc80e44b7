// A transfer between two ends, each in a process or a browser of its own.
import { setTimeout as delay } from 'node:timers/promises';
import { launchBrowser } from '../test/support/browser.mjs';
import { ProcessPeer } from '../test/support/process-peer.mjs';
import { Relay } from '../test/support/relay.mjs';
import { connect } from '../test/support/signalling.mjs';
import { createTransfer } from './transfer.mjs';

/** @import { Own } from './scenario.mjs' */
/** @typedef {{ call(name: string, ...args: unknown[]): Promise<unknown> }} End */

export const CHANNEL_END = new URL('roles/channel-end.mjs', import.meta.url);
export const LINK_BITRATE = 20_000_000;
export const CHROMIUM = 'chromium';

/**
 * @param {string} name a library, or CHROMIUM
 * @param {Own} own
 * @returns {Promise<End>}
 */
async function openEnd(name, own) {
  if (name !== CHROMIUM) return own(await ProcessPeer.open(CHANNEL_END, name));
  /** @type {{ run(script: string): Promise<unknown> }} */
  const page = await own(await launchBrowser(CHROMIUM)).newPeer();
  await page.run(`void (globalThis.transfer = (${String(createTransfer)})(pc))`);
  /** @type {End['call']} */
  const call = (method, ...args) => page.run(`transfer.${method}(...${JSON.stringify(args)})`);
  return Object.assign(page, { call });
}

/**
 * @param {{ from: string, to: string, link: object }} settings those of a `Link`, for both ways
 * @param {Own} own
 */
export async function connectOverLink({ from, to, link }, own) {
  const relay = own(new Relay({ seed: 1, ...link, loss: 0 }));
  const [sender, receiver] = [await openEnd(from, own), await openEnd(to, own)];
  await connect(sender, receiver, { editCandidate: relay.editCandidate });
  relay.set(link);
  return { sender, receiver, uplink: relay.from(sender) };
}

/**
 * Counts the user's bytes alone, from the first message on: headers and slow start are losses.
 * @param {{ sender: End, receiver: End, uplink?: { counts: { deliveredBytes: number } } }} ends
 * @param {number} durationMs
 */
export async function percentOfLink({ sender, receiver, uplink }, durationMs) {
  await sender.call('startSending');
  const startMs = performance.now();
  await delay(durationMs);
  const bytes = Number(await receiver.call('bytesReceived'));
  const seconds = (performance.now() - startMs) / 1000;
  if (uplink && bytes > uplink.counts.deliveredBytes) throw new Error('The relay was bypassed');
  return (100 * 8 * bytes) / seconds / LINK_BITRATE;
}
