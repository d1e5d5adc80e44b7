/** Every flag, for the parser and for the help. One with a `value` takes text. */
export interface Flag {
  help: string;
  value?: string;
  short?: string;
  multiple?: boolean;
}

const INPUT = {
  video: { value: 'MODE', help: 'auto (the default), copy, h264, vp8 or none' },
  'no-audio': { help: 'Leave the audio out' },
  bitrate: { value: 'KBIT/S', help: 'Transcode the video to at most this rate' },
  size: { value: 'WxH', help: 'Of the test pattern or a device; other video is scaled to fit' },
  fps: { value: 'N', help: 'Of the test pattern, a device or a raw H.264 stream' },
  'device-format': { value: 'NAME', help: 'What to ask a V4L2 camera for, such as h264 or mjpeg' },
  'input-timeout': { value: 'SECONDS', help: 'Restart a camera that is silent this long (10)' },
} satisfies Record<string, Flag>;

const COMMON = {
  token: { value: 'TOKEN', help: 'A bearer token; WEIR_RTC_TOKEN keeps it out of `ps`' },
  'ice-server': { value: 'URL', multiple: true, help: 'stun:HOST or turn:USER:PASSWORD@HOST' },
  'udp-port': { value: 'PORT', help: 'Send all media from this one port' },
  announce: { value: 'ADDRESS', multiple: true, help: 'The public address, behind NAT or Docker' },
  quiet: { short: 'q', help: 'Print only results and warnings' },
  help: { short: 'h', help: 'Show this help' },
} satisfies Record<string, Flag>;

const CLIENT = {
  'no-trickle': { help: 'Put every candidate in the offer' },
} satisfies Record<string, Flag>;

export const KVS_FLAGS = {
  region: { value: 'REGION', help: 'Of the KVS channel; the default is AWS_REGION' },
  'create-channel': { help: 'Create the KVS channel if it does not exist' },
  'kvs-endpoint': { value: 'URL', help: "In place of the region's control plane" },
  'kvs-stun': { value: 'URL', help: "In place of the region's STUN server, or none" },
} satisfies Record<string, Flag>;

export const FLAGS = {
  serve: {
    port: { short: 'p', value: 'PORT', help: 'The default is 8080, and 0 picks a free one' },
    host: {
      value: 'ADDRESS',
      help: 'The default is 127.0.0.1; beyond loopback, a token is needed',
    },
    'allow-origin': { value: 'URL', multiple: true, help: 'A web site whose pages may watch' },
    'max-viewers': { value: 'N', help: 'The default is 100' },
    'no-loop': { help: 'Play a file once, from when the first viewer connects' },
    ...INPUT,
    ...COMMON,
  },
  publish: {
    whip: { value: 'URL', help: 'A WHIP endpoint' },
    kvs: { value: 'CHANNEL', help: "A KVS channel's name or ARN, to serve as its master" },
    loop: { help: 'Play a file again and again' },
    ...CLIENT,
    ...KVS_FLAGS,
    ...INPUT,
    ...COMMON,
  },
  record: {
    duration: { short: 't', value: 'SECONDS', help: 'Stop after this long' },
    overwrite: { help: 'Replace the file if it exists' },
    'no-video': { help: 'Leave the video out' },
    'no-audio': INPUT['no-audio'],
    ...CLIENT,
    ...COMMON,
  },
} satisfies Record<string, Record<string, Flag>>;

export type CommandName = keyof typeof FLAGS;
export type FlagName = { [Name in CommandName]: keyof (typeof FLAGS)[Name] }[CommandName];
