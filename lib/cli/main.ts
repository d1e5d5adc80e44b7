#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseCommandLine, type Command } from './options/command-line';
import { helpFor } from './options/help';
import { Terminal, type Context } from './runtime/terminal';
import { UsageError } from './options/values';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;
const EXIT_INTERRUPTED = 130;

/** Loads a command only to run it, so that `--help` works even where the addon cannot load. */
async function run(command: Command, context: Context): Promise<void> {
  switch (command.name) {
    case 'serve':
      return (await import('./commands/serve.js')).serve(command, context);
    case 'publish':
      return (await import('./commands/publish.js')).publish(command, context);
    case 'record':
      return (await import('./commands/record.js')).record(command, context);
  }
}

function version(): string {
  const manifest = readFileSync(join(__dirname, '../../package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

/** The first signal lets the command finish its work. A Ctrl-C after it does not wait for that. */
function interruption(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      if (stop.signal.aborted && name === 'SIGINT') process.exit(EXIT_INTERRUPTED);
      stop.abort();
    });
  }
  return stop.signal;
}

async function main(args: string[]): Promise<void> {
  const terminal = new Terminal(process.stdout, process.stderr, args);
  const signal = interruption();
  try {
    const command = parseCommandLine(args, process.env);
    if (command.name === 'help') return terminal.print(helpFor(command.topic));
    if (command.name === 'version') return terminal.print(version());
    terminal.quiet = command.quiet;
    await run(command, { terminal, signal });
  } catch (error) {
    if (signal.aborted && (error as Error).name === 'AbortError') return;
    const isUsage = error instanceof UsageError;
    terminal.warn(`${(error as Error).message}${isUsage ? '\nSee weir-rtc --help.' : ''}`);
    process.exitCode = isUsage ? EXIT_USAGE : EXIT_FAILURE;
  } finally {
    terminal.close();
  }
}

void main(process.argv.slice(2));
