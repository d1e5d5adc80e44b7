import type { InputSettings } from '../options/command-line';
import type { Context } from '../runtime/terminal';
import { openCamera } from './camera';
import { openFile } from './file';
import type { Input } from './input';
import { openPattern } from './pattern';
import { openPipe } from './pipe';

function open(settings: InputSettings, context: Context): Input | Promise<Input> {
  const { location } = settings;
  switch (location.type) {
    case 'pattern':
      return openPattern(settings, context);
    case 'stdin':
      return openPipe(process.stdin, settings, context);
    case 'file':
      return openFile(location.path, settings, context);
    case 'rtsp':
    case 'device':
      return openCamera(settings, context);
  }
}

/** Whichever way `use` ends, nothing of the input is left running. */
export async function withInput(
  settings: InputSettings,
  { terminal, signal }: Context,
  use: (input: Input) => Promise<void>,
): Promise<void> {
  signal.throwIfAborted();
  const done = new AbortController();
  signal.addEventListener('abort', () => done.abort());
  let input: Input | undefined;
  try {
    input = await open(settings, { terminal, signal: done.signal });
    terminal.note(`Playing ${settings.location.name}: ${input.treatments.join(', ')}`);
    await use(input);
  } catch (error) {
    // Stopping cuts the input off, which is no fault of its own.
    if (!signal.aborted) throw error;
  } finally {
    done.abort();
    input?.close();
  }
}
