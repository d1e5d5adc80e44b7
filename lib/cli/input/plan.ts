/** What ffmpeg copies, and what it transcodes because browsers would not play it. */
import type { MediaFileTrack } from '../../files';
import { KNOWN_CODECS, type KnownCodec } from '../../internal';
import type { InputSettings } from '../options/command-line';
import type { Probe, Stream } from './probe';
import { rawCodec } from './raw';

export interface Step {
  copied: boolean;
  treatment: string;
  arguments: string[];
}

export interface Plan {
  raw?: KnownCodec;
  video?: Step & { stream: Stream };
  audio?: Step;
}

const BROWSER_CODECS = KNOWN_CODECS.filter((codec) => codec.playsInBrowsers).map(
  ({ ffmpegName }) => ffmpegName,
);
const H264_PROFILES = ['Constrained Baseline', 'Baseline', 'Main', 'High'];
const DEFAULT_BITRATE = 4_000_000;
/** Full HD either way up. Few machines encode more in real time. */
const DEFAULT_BOX = { width: 1920, height: 1920 };
const KEYFRAME_SECONDS = 2;
/** Audio further than this from its timestamps is cut or padded. Each loop of a file leaves a gap. */
const AUDIO_SLACK_SECONDS = { file: 0.01, live: 0.05 };

const ENCODERS = {
  h264: '-c:v libx264 -preset veryfast -tune zerolatency -profile:v baseline -crf 23 -maxrate',
  vp8: '-c:v libvpx -deadline realtime -cpu-used 8 -lag-in-frames 0 -auto-alt-ref 0 -crf 10 -b:v',
};

/** Whether the settings let video of this codec, in ffmpeg's name for it, go out untouched. */
export function mayCopy(codec: string, { video, bitrate, size, location }: InputSettings): boolean {
  if (video === 'copy') return true;
  if (bitrate || (size && location.type !== 'device')) return false;
  return video === 'auto' ? BROWSER_CODECS.includes(codec) : video === codec;
}

const isInterlaced = (stream: Stream) => /^[tb]{2}$/.test(stream.field_order ?? '');

function videoProblem(stream: Stream): string | undefined {
  const { codec_name: codec, pix_fmt: pixels, profile } = stream;
  if (codec === 'h264' && stream.has_b_frames) return 'B-frames';
  if (pixels && !/^yuvj?420p$/.test(pixels)) return pixels;
  if (codec === 'h264' && profile && !H264_PROFILES.includes(profile)) return profile;
  if (isInterlaced(stream)) return 'interlaced';
  return stream.side_data_list?.some(({ rotation }) => rotation) ? 'rotated' : undefined;
}

function planVideo(stream: Stream, settings: InputSettings, refused: boolean): Step {
  const { codec_name: codec = 'video', index } = stream;
  const map = ['-map', `0:${index}`];
  const allowed = mayCopy(codec, settings);
  const problem = allowed && settings.video !== 'copy' && videoProblem(stream);
  if (allowed && !problem && !refused) {
    return { copied: true, treatment: `${codec} copied`, arguments: [...map, '-c:v', 'copy'] };
  }

  const { bitrate = DEFAULT_BITRATE, size = DEFAULT_BOX } = settings;
  const target = settings.video === 'vp8' ? 'vp8' : 'h264';
  const box = `'min(iw,${size.width})':'min(ih,${size.height})'`;
  const filters = [
    ...(isInterlaced(stream) ? ['yadif'] : []),
    `scale=${box}:force_original_aspect_ratio=decrease:force_divisible_by=2`,
    'format=yuv420p',
  ];
  return {
    copied: false,
    treatment: `${codec}${problem ? ` (${problem})` : ''} transcoded to ${target}`,
    arguments: [
      ...[...map, '-vf', filters.join()],
      ...`${ENCODERS[target]} ${bitrate} -bufsize ${bitrate}`.split(' '),
      // By the time since the last, so that a camera's late start brings no run of keyframes.
      ...['-force_key_frames', `expr:eq(n_forced,0)+gte(t,prev_forced_t+${KEYFRAME_SECONDS})`],
    ],
  };
}

function planAudio(stream: Stream, { location }: InputSettings, refused: boolean): Step {
  const { codec_name: codec = 'audio', channels = 1, index } = stream;
  const copied = codec === 'opus' && channels <= 2 && !refused;
  const slack = AUDIO_SLACK_SECONDS[location.type === 'file' ? 'file' : 'live'];
  const filter = `aresample=48000:async=1:min_hard_comp=${slack}`;
  const encoder = `libopus -ac ${Math.min(channels || 1, 2)} -af ${filter}`;
  return {
    copied,
    treatment: `${codec} ${copied ? 'copied' : 'transcoded to opus'}`,
    arguments: ['-map', `0:${index}`, '-c:a', ...(copied ? ['copy'] : encoder.split(' '))],
  };
}

/** @param contents What the player has already said of the tracks. */
export function plan(
  { streams, format }: Probe,
  settings: InputSettings,
  contents: readonly MediaFileTrack[] = [],
): Plan {
  const find = (kind: string) =>
    streams.find(
      ({ codec_type: type, disposition }) => type === kind && !disposition?.attached_pic,
    );
  const refused = (kind: string) => contents.some((track) => track.kind === kind && track.problem);
  const video = settings.video === 'none' ? undefined : find('video');
  const audio = settings.audio ? find('audio') : undefined;
  if (!video && !audio) throw new Error(`${settings.location.name} has no audio or video to send`);
  return {
    raw: rawCodec(format?.format_name),
    video: video && {
      ...planVideo(video, settings, refused('video') && settings.video !== 'copy'),
      stream: video,
    },
    audio: audio && planAudio(audio, settings, refused('audio')),
  };
}
