/**
 * Turns the arguments and the environment into a command's settings. This folder imports only types
 * from the library, so that `--help` works even where the addon cannot load.
 */
import { unescape } from 'node:querystring';
import type { RTCConfiguration, RTCIceServer } from '../../api';
import type { KvsChannelOptions } from '../../kvs';
import { FLAGS, KVS_FLAGS, type CommandName, type FlagName } from './flags';
import { locate, TEST_PATTERN, type InputLocation } from './input-location';
import { isLoopback } from './loopback';
import { UsageError, Values } from './values';

const VIDEO_MODES = ['auto', 'copy', 'h264', 'vp8', 'none'] as const;
const MAX_PORT = 65_535;
const MAX_PICTURE_SIDE = 8192;
/** What a timer can wait. */
const MAX_DURATION_SECONDS = 24 * 24 * 3600;

type Environment = Partial<Record<string, string>>;

export type InputSettings = ReturnType<typeof inputSettings>;
export type ServeCommand = ReturnType<typeof serveCommand>;
export type PublishCommand = ReturnType<typeof publishCommand>;
export type RecordCommand = ReturnType<typeof recordCommand>;
export type Command = ServeCommand | PublishCommand | RecordCommand;

const thousandfold = (value: number | undefined) => value && value * 1000;

/** The error does not show the token. One that was read from a file ends in a line break. */
function toToken(text: string): string {
  const token = text.trim();
  if (/^[ -~]+$/.test(token)) return token;
  throw new UsageError('A token is one or more printable ASCII characters');
}

function toSize(text: string): { width: number; height: number } | undefined {
  const [width = 0, height = 0] = /^(\d+)[x×](\d+)$/i.exec(text)?.slice(1).map(Number) ?? [];
  const fits = (side: number) => side >= 16 && side <= MAX_PICTURE_SIDE;
  return fits(width) && fits(height) ? { width, height } : undefined;
}

function inputSettings(values: Values, location: InputLocation, loop: boolean) {
  const toMode = (text: string) => VIDEO_MODES.find((mode) => mode === text.toLowerCase());
  const settings = {
    location,
    loop,
    video: values.read('video', `one of ${VIDEO_MODES.join(', ')}`, toMode) ?? 'auto',
    audio: !values.has('no-audio'),
    bitrate: thousandfold(values.integer('bitrate', 30, 100_000)),
    size: values.read('size', `like 1280x720, with sides of 16 to ${MAX_PICTURE_SIDE}`, toSize),
    fps: values.number('fps', 1, 240),
    deviceFormat: values.read('device-format', 'a name', (text) => /^\w+$/.exec(text)?.[0]),
    timeoutMs: (values.number('input-timeout', 1, 3600) ?? 10) * 1000,
  };
  if (settings.video === 'none' && !settings.audio) throw new UsageError('Nothing is left to send');
  if (location.type === 'pattern' && settings.video !== 'auto' && settings.video !== 'none') {
    throw new UsageError("The test pattern takes the codec that each peer prefers, not --video's");
  }
  if (settings.video === 'copy' && settings.bitrate) {
    throw new UsageError('--bitrate needs transcoding, which --video copy forbids');
  }
  return settings;
}

function toIceServer(url: string): RTCIceServer {
  const text = url.replace(/^(\w+:)\/\//, '$1');
  const [, scheme, username = '', credential = '', rest] =
    /^(turns?):([^:]*):(.*)@(.*)$/i.exec(text) ?? [];
  if (!scheme) return { urls: text };
  return {
    urls: `${scheme}:${rest}`,
    username: unescape(username),
    credential: unescape(credential),
  };
}

function commonSettings(values: Values, environment: Environment) {
  const token = values.text('token') ?? (environment.WEIR_RTC_TOKEN || undefined);
  const configuration: RTCConfiguration = {
    iceServers: values.list('ice-server').map(toIceServer),
    network: {
      udpPort: values.integer('udp-port', 1, MAX_PORT),
      announcedAddresses: values.has('announce') ? values.list('announce') : undefined,
    },
  };
  return {
    token: token === undefined ? undefined : toToken(token),
    configuration,
    quiet: values.has('quiet'),
  };
}

function checkCount({ positionals }: Values, min: number, max: number, needs: string): void {
  if (positionals.length < min || positionals.length > max) throw new UsageError(needs);
}

function toOrigins(given: string[]): string[] | '*' | undefined {
  if (given.includes('*')) return '*';
  return given.length > 0 ? given : undefined;
}

function serveCommand(values: Values, environment: Environment) {
  checkCount(values, 0, 1, 'serve takes one input at most');
  const common = commonSettings(values, environment);
  const host = values.text('host')?.replace(/^\[(.*)\]$/, '$1') ?? '127.0.0.1';
  if (!isLoopback(host) && common.token === undefined) {
    throw new UsageError('Beyond localhost, a token is needed: set WEIR_RTC_TOKEN or give --token');
  }
  const location = locate(values.positionals[0] ?? TEST_PATTERN);
  return {
    name: 'serve' as const,
    ...common,
    input: inputSettings(values, location, !values.has('no-loop')),
    host,
    port: values.integer('port', 0, MAX_PORT) ?? 8080,
    allowedOrigins: toOrigins(values.list('allow-origin')),
    maxViewers: values.integer('max-viewers', 1, 100_000) ?? 100,
  };
}

function kvsChannel(channel: string, values: Values, environment: Environment): KvsChannelOptions {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey } = environment;
  if (!accessKeyId || !secretAccessKey) {
    throw new UsageError('--kvs needs AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to be set');
  }
  const isArn = channel.startsWith('arn:');
  const usual = environment.AWS_REGION || environment.AWS_DEFAULT_REGION;
  const region = values.text('region') ?? (isArn ? undefined : usual);
  if (!region && !isArn) throw new UsageError('--kvs needs --region, or AWS_REGION to be set');
  const sessionToken = environment.AWS_SESSION_TOKEN || undefined;
  const stunUrl = values.text('kvs-stun');
  return {
    channel,
    region,
    credentials: { accessKeyId, secretAccessKey, sessionToken },
    createChannel: values.has('create-channel'),
    endpoint: values.text('kvs-endpoint'),
    stunUrl: stunUrl === 'none' ? null : stunUrl,
  };
}

function publishTarget(values: Values, environment: Environment) {
  const [url, channel] = [values.text('whip'), values.text('kvs')];
  if (url !== undefined && channel === undefined) {
    const stray = Object.keys(KVS_FLAGS).find((name) => values.has(name as FlagName));
    if (stray) throw new UsageError(`--${stray} goes with --kvs`);
    return url;
  }
  if (channel !== undefined && url === undefined) return kvsChannel(channel, values, environment);
  throw new UsageError('publish needs either --whip URL or --kvs CHANNEL');
}

function publishCommand(values: Values, environment: Environment) {
  const target = publishTarget(values, environment);
  checkCount(values, 1, 1, 'publish takes one input');
  return {
    name: 'publish' as const,
    ...commonSettings(values, environment),
    input: inputSettings(values, locate(values.positionals[0] ?? ''), values.has('loop')),
    target,
    trickle: !values.has('no-trickle'),
  };
}

function recordCommand(values: Values, environment: Environment) {
  checkCount(values, 2, 2, 'record takes a WHEP URL and a file');
  const [url = '', file = ''] = values.positionals;
  const kinds = (['audio', 'video'] as const).filter((kind) => !values.has(`no-${kind}`));
  if (kinds.length === 0) throw new UsageError('Nothing is left to record');
  return {
    name: 'record' as const,
    ...commonSettings(values, environment),
    url,
    file,
    kinds,
    trickle: !values.has('no-trickle'),
    overwrite: values.has('overwrite'),
    durationMs: thousandfold(values.number('duration', 0.1, MAX_DURATION_SECONDS)),
  };
}

const COMMANDS = { serve: serveCommand, publish: publishCommand, record: recordCommand };

function isCommand(word: string | undefined): word is CommandName {
  return word !== undefined && Object.hasOwn(COMMANDS, word);
}

export function parseCommandLine(
  [word, ...args]: string[],
  environment: Environment,
): Command | { name: 'help'; topic?: CommandName } | { name: 'version' } {
  if (word === '--version' || word === '-v') return { name: 'version' };
  if (word === '--help' || word === '-h' || word === 'help') {
    return { name: 'help', topic: args.find(isCommand) };
  }
  if (!isCommand(word)) {
    const problem = word === undefined ? 'A command is needed' : `There is no command ${word}`;
    throw new UsageError(`${problem}. There are serve, publish and record.`);
  }
  const values = new Values(args, FLAGS[word]);
  return values.has('help') ? { name: 'help', topic: word } : COMMANDS[word](values, environment);
}
