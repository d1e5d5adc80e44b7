import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { MediaFileError, MediaRecorder } from '../../files';
import { RTCRtpReceiver, type RTCRtpCodec } from '../../api';
import { WhepClient, type SessionCloseEvent } from '../../whip';
import type { RecordCommand } from '../options/command-line';
import { formatBytes, formatDuration, Meter } from './status';
import type { Context } from '../runtime/terminal';
import { asUsage } from '../options/values';
import { aborted } from '../runtime/waiting';

/** For a server that has a choice: few players take VP8 in an MP4. */
function preferH264({ connection }: WhepClient): void {
  const codecs = RTCRtpReceiver.getCapabilities('video')?.codecs ?? [];
  const rank = ({ mimeType }: RTCRtpCodec) => (mimeType === 'video/H264' ? 0 : 1);
  const video = connection
    .getTransceivers()
    .find(({ receiver }) => receiver.track.kind === 'video');
  video?.setCodecPreferences(codecs.toSorted((a, b) => rank(a) - rank(b)));
}

/** Starts between the answer and the connection, or the first keyframe would be missed. */
async function connectAndStart(client: WhepClient, command: RecordCommand, signal: AbortSignal) {
  const { file, overwrite } = command;
  const connected = client.connect({ signal });
  await Promise.race([once(client.connection, 'track'), connected]);
  try {
    return { connected, recorder: await MediaRecorder.start(file, client.stream, { overwrite }) };
  } catch (error) {
    if (!(error instanceof MediaFileError && error.code === 'exists')) throw error;
    throw new Error(`${file} exists. Give --overwrite to replace it.`, { cause: error });
  }
}

export async function record(command: RecordCommand, { terminal, signal }: Context): Promise<void> {
  const { url, file, token, configuration, kinds, trickle, durationMs } = command;
  const client = asUsage(() => new WhepClient(url, { token, configuration, kinds, trickle }));
  client.connection.on('warning', ({ message }) => terminal.warn(message));
  if (/\.mp4$/i.test(file)) preferH264(client);
  const closed = once(client, 'close') as Promise<[SessionCloseEvent]>;
  let recorder: MediaRecorder;
  try {
    const started = await connectAndStart(client, command, signal);
    recorder = started.recorder;
    recorder.on('warning', ({ code, message }) => {
      if (code !== 'recording-failed') terminal.warn(message);
    });
    await started.connected.catch(async (error: unknown) => {
      await recorder.stop().catch(() => {});
      throw error;
    });

    terminal.note(`Recording to ${file}`);
    const meter = new Meter();
    terminal.showStatus(() =>
      meter.describe([client.connection], 'recording', formatBytes(recorder.bytesWritten)),
    );
    const timeUp = durationMs === undefined ? [] : [delay(durationMs, undefined, { ref: false })];
    await Promise.race([recorder.finished, aborted(signal), ...timeUp]);
    await recorder.stop();
  } finally {
    await client.close();
  }

  const size = formatBytes(recorder.bytesWritten);
  terminal.print(`Saved ${formatDuration(recorder.durationMs)} (${size}) in ${file}`);
  const [{ reason }] = await closed;
  if (reason === 'timeout' || reason === 'failed') throw new Error('The connection was lost');
}
