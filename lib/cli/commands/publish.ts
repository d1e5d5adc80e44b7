import { once } from 'node:events';
import type { KvsChannelOptions } from '../../kvs';
import { WhipClient, WhipError } from '../../whip';
import type { PublishCommand } from '../options/command-line';
import type { Input } from '../input/input';
import { withInput } from '../input/open';
import { countViewers, Meter } from './status';
import type { Context } from '../runtime/terminal';
import { asUsage } from '../options/values';
import { aborted, Retries } from '../runtime/waiting';

const isDenial = (error: unknown) =>
  error instanceof WhipError && (error.status === 401 || error.status === 403);

async function publishByWhip(url: string, command: PublishCommand, input: Input, context: Context) {
  const { terminal, signal } = context;
  const { token, configuration, trickle } = command;
  let client: WhipClient | undefined;
  const connect = async (signal: AbortSignal) => {
    const options = { tracks: input.tracks, token, configuration, trickle };
    const made = (client = asUsage(() => new WhipClient(url, options)));
    made.connection.on('warning', ({ message }) => terminal.warn(message));
    await made.connect({ signal });
    terminal.note(`Publishing to ${new URL(url).origin}`);
  };

  const stop = new AbortController();
  const stayConnected = async () => {
    const retries = new Retries();
    for (;;) {
      if (client && !client.closed) {
        await once(client, 'close', { signal: stop.signal });
        terminal.warn('The session was lost. Connecting again.');
      }
      await retries.wait(stop.signal);
      await connect(stop.signal).catch((error: Error) => {
        if (isDenial(error) || stop.signal.aborted) throw error;
        terminal.warn(error.message);
      });
    }
  };

  try {
    // A first failure is more likely a mistake than an outage.
    await connect(signal);
    const meter = new Meter();
    terminal.showStatus(() =>
      client && !client.closed
        ? meter.describe([client.connection], client.connection.connectionState)
        : meter.describe([], 'waiting to connect'),
    );
    await Promise.race([input.play(), stayConnected()]);
  } finally {
    stop.abort();
    await client?.close();
  }
}

async function publishToKvs(
  channel: KvsChannelOptions,
  { configuration }: PublishCommand,
  input: Input,
  { terminal, signal }: Context,
) {
  const { KvsMaster } = await import('../../kvs/index.js');
  const master = asUsage(() => new KvsMaster({ ...channel, configuration, tracks: input.tracks }));
  master.on('error', ({ error }) => terminal.warn(error.message));
  master.on('warning', ({ message }) => terminal.warn(message));
  master.on('connection', ({ clientId }) => terminal.note(`The viewer ${clientId} joined`));
  master.on('connectionclose', ({ clientId }) => terminal.note(`The viewer ${clientId} left`));
  try {
    await Promise.race([master.connect(), aborted(signal)]);
    signal.throwIfAborted();
    terminal.note(`Publishing to the channel ${channel.channel}`);
    const meter = new Meter();
    terminal.showStatus(() => {
      const connections = [...master.viewers.values()];
      return meter.describe(connections, master.signaling.state, countViewers(connections.length));
    });
    await input.play();
  } finally {
    master.close();
  }
}

export function publish(command: PublishCommand, context: Context): Promise<void> {
  const { target } = command;
  return withInput(command.input, context, (input) =>
    typeof target === 'string'
      ? publishByWhip(target, command, input, context)
      : publishToKvs(target, command, input, context),
  );
}
