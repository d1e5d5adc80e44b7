import { text } from 'node:stream/consumers';
import type { InputSettings } from '../options/command-line';
import { FfmpegProcess } from './ffmpeg-process';

/** A stream, as ffprobe describes it. */
export interface Stream {
  index: number;
  codec_type?: string;
  codec_name?: string;
  profile?: string;
  pix_fmt?: string;
  has_b_frames?: number;
  field_order?: string;
  r_frame_rate?: string;
  channels?: number;
  disposition?: { attached_pic?: number };
  side_data_list?: { rotation?: number }[];
}

export interface Probe {
  streams: Stream[];
  format?: { format_name?: string };
}

/** Opening a camera includes the wait for its next keyframe. */
export const OPENING_TIMEOUTS = 3;

const flag = (name: string, value?: string | number) => (value ? [name, String(value)] : []);

/**
 * How ffmpeg and ffprobe reach an input. The user's text comes only after `-i`, and always with its
 * protocol or format stated, so that it can be neither an option nor another protocol.
 */
export function sourceArguments({ location, size, fps, deviceFormat }: InputSettings): string[] {
  switch (location.type) {
    case 'file':
      return ['-protocol_whitelist', 'file', '-i', `file:${location.path}`];
    case 'rtsp':
      return [
        ...['-protocol_whitelist', 'tcp,tls,udp,rtp,srtp'],
        ...['-f', 'rtsp', '-rtsp_flags', 'prefer_tcp', '-i', location.url],
      ];
    case 'device':
      return [
        ...flag('-video_size', size && `${size.width}x${size.height}`),
        ...flag('-framerate', fps),
        ...flag('-input_format', deviceFormat),
        ...['-f', location.driver, '-i', location.device],
      ];
    default:
      return ['-protocol_whitelist', 'pipe', '-i', 'pipe:0'];
  }
}

/** `pipeInput` gives ffprobe its standard input, if that is where the input is. */
export async function probe(
  settings: InputSettings,
  signal: AbortSignal,
  pipeInput?: (child: FfmpegProcess) => void,
): Promise<Probe> {
  const args = ['-of', 'json', '-show_streams', '-show_entries', 'format=format_name'];
  const child = new FfmpegProcess('ffprobe', [...args, ...sourceArguments(settings)], signal);
  const waitMs = OPENING_TIMEOUTS * settings.timeoutMs;
  const giveUp = () =>
    child.kill(new Error(`${settings.location.name} gave nothing for ${waitMs / 1000} s`));
  // Whatever writes to a pipe may take its time.
  const timer = pipeInput ? undefined : setTimeout(giveUp, waitMs);
  pipeInput?.(child);
  const [json, failure] = await Promise.all([text(child.stdout).catch(() => ''), child.failure]);
  clearTimeout(timer);
  signal.throwIfAborted();
  if (failure) throw failure;
  return JSON.parse(json) as Probe;
}
