// Either end of a bulk transfer, and of a second channel for small messages beside it.
import { loadPeer } from '../peers/peer.mjs';
import { createTransfer } from '../transfer.mjs';

/** @param {string} peerName */
export default async function createChannelEnd(peerName) {
  const pc = (await loadPeer(peerName)).createConnection();
  return { pc, ...createTransfer(pc) };
}
