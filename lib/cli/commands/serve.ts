import { once } from 'node:events';
import type { MediaStreamTrack } from '../../api';
import { WhepHandler, type SessionEvent } from '../../whip';
import type { ServeCommand } from '../options/command-line';
import { withInput } from '../input/open';
import { originsOf, startSite } from './site';
import { countViewers, Meter } from './status';
import type { Context, Terminal } from '../runtime/terminal';
import { asUsage } from '../options/values';

function follow({ session, request }: SessionEvent, terminal: Terminal): void {
  const viewer = `The viewer at ${request.socket.remoteAddress}`;
  terminal.note(`${viewer} joined`);
  session.connection.on('warning', ({ message }) => terminal.warn(`${viewer}: ${message}`));
  session.on('close', ({ reason }) => {
    if (reason !== 'closed') terminal.note(`${viewer} ${reason === 'ended' ? 'left' : 'was lost'}`);
  });
}

function firstViewer(whep: WhepHandler, signal: AbortSignal): Promise<unknown> {
  const arrivals = new EventTarget();
  whep.on('session', ({ session: { connection } }) => {
    connection.on('connectionstatechange', () => {
      if (connection.connectionState === 'connected')
        arrivals.dispatchEvent(new Event('connected'));
    });
  });
  return once(arrivals, 'connected', { signal });
}

export async function serve(command: ServeCommand, context: Context): Promise<void> {
  const { terminal, signal } = context;
  const { token = null, allowedOrigins, configuration, maxViewers: maxSessions } = command;
  const { iceServers } = configuration;
  const tracks: MediaStreamTrack[] = [];
  const whep = asUsage(
    () =>
      new WhepHandler({ tracks, token, allowedOrigins, configuration, iceServers, maxSessions }),
  );
  whep.on('session', (event) => follow(event, terminal));
  whep.on('error', ({ error }) => terminal.warn(String(error)));

  const server = await startSite(command, whep.handle);
  try {
    await withInput(command.input, context, async (input) => {
      tracks.push(...input.tracks);
      const origins = originsOf(server);
      for (const origin of origins) terminal.print(`Watch at ${origin}/`);
      terminal.print(`WHEP at  ${origins.at(-1)}/whep`);
      const meter = new Meter();
      terminal.showStatus(() => {
        const connections = whep.sessions.map(({ connection }) => connection);
        const state = input.interrupted ? 'no input' : 'live';
        return meter.describe(connections, state, countViewers(connections.length));
      });
      if (command.input.location.type === 'file' && !command.input.loop) {
        await firstViewer(whep, signal);
      }
      await input.play();
    });
  } finally {
    whep.close();
    server.close();
    server.closeAllConnections();
  }
}
