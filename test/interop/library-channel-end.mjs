// A channel end on another Node library, for a ProcessPeer.
import { createConnection as createWerift } from '../../bench/peers/werift.mjs';
import { requireRival } from '../../bench/peers/require-rival.mjs';
import { createChannelEnd } from '../support/channel-end.mjs';

export default function createLibraryEnd(name) {
  const pc =
    name === 'werift'
      ? createWerift()
      : new (requireRival('node-datachannel/polyfill').RTCPeerConnection)({ iceServers: [] });
  return { pc, ...createChannelEnd(pc, (message) => Buffer.from(message.buffer)) };
}
