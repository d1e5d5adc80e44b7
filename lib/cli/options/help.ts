import { FLAGS, type CommandName, type Flag } from './flags';

const INPUTS = `An input is one of:
  FILE                        Anything that ffmpeg reads
  -                           Standard input: raw H.264, or a container
  test-pattern                A moving picture and a tone
  rtsp://…, rtsps://…         A network camera
  /dev/video0, DRIVER:NAME    A device, through v4l2, alsa, pulse or avfoundation`;

const COMMANDS: Record<CommandName, { usage: string; purpose: string; more: string }> = {
  serve: {
    usage: 'serve [input]',
    purpose: 'Serve a viewer page and a WHEP endpoint',
    more: `${INPUTS}\nThe default is test-pattern.`,
  },
  publish: {
    usage: 'publish <input> --whip URL | --kvs CHANNEL',
    purpose: 'Send to a media server or to KVS viewers',
    more: `${INPUTS}\n\nKVS reads AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_SESSION_TOKEN.`,
  },
  record: {
    usage: 'record <whep-url> <file>',
    purpose: 'Save a stream',
    more: 'The file is .mp4, .webm or .mkv, or .ogg or .wav for the audio alone.',
  },
};

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

function flagRow([name, { short, value = '', help }]: [string, Flag]): [string, string] {
  return [`${short ? `-${short},` : '   '} --${name} ${value}`, help];
}

export function helpFor(topic: CommandName | undefined): string {
  if (topic) {
    const { usage, purpose, more } = COMMANDS[topic];
    const flags = table(Object.entries<Flag>(FLAGS[topic]).map(flagRow));
    return [`Usage: weir-rtc ${usage} [options]`, `${purpose}.`, more, flags].join('\n\n');
  }
  return [
    'Usage: weir-rtc <command> [options]',
    table(Object.values(COMMANDS).map(({ usage, purpose }) => [usage, purpose])),
    INPUTS,
    'weir-rtc <command> --help lists its options, and weir-rtc --version shows the version.',
  ].join('\n\n');
}
