// Mocha loads this first. Outside the private network it runs only files marked @no-sockets, and
// stops one that opens a socket in spite of its mark.
import dgram from 'node:dgram';
import net from 'node:net';
import { relative } from 'node:path';
import { marksOf } from './marks.mjs';
import { inPrivateNetwork, refuseToRun } from './private-network.mjs';

/** @typedef {{ file: string }} Runnable */
/** @typedef {{ test: { parent: { suites: Runnable[], tests: Runnable[] } } }} RootHookContext */

/** @param {object} prototype @param {string} method */
function forbid(prototype, method) {
  const value = () => refuseToRun(`${method}() opens a socket`);
  Object.defineProperty(prototype, method, { value });
}

async function forbidSockets() {
  forbid(net.Socket.prototype, 'connect');
  forbid(net.Server.prototype, 'listen');
  forbid(dgram.Socket.prototype, 'bind');
  // The addon opens its sockets when ICE gathering starts.
  const { RTCPeerConnection } = await import('weir-rtc');
  forbid(RTCPeerConnection.prototype, 'setLocalDescription');
}

/** @this {RootHookContext} */
function refuseUnmarkedFiles() {
  const { suites, tests } = this.test.parent;
  const unmarked = [...suites, ...tests].find(({ file }) => !marksOf(file).noSockets);
  if (unmarked) refuseToRun(`${relative('.', unmarked.file)} is not marked @no-sockets`);
}

export async function mochaHooks() {
  if (inPrivateNetwork()) return {};
  await forbidSockets();
  return { beforeAll: refuseUnmarkedFiles };
}
