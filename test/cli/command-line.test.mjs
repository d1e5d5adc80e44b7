import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { parseCommandLine } from '../../dist/cli/options/command-line.js';
import { FLAGS } from '../../dist/cli/options/flags.js';
import { plan } from '../../dist/cli/input/plan.js';
import { sourceArguments } from '../../dist/cli/input/probe.js';
import { Terminal } from '../../dist/cli/runtime/terminal.js';
import { UsageError } from '../../dist/cli/options/values.js';
import { until } from '../support/until.mjs';
import { holds } from '../unit/property.mjs';
import { useCommand } from './command.mjs';

const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const parse = (line, environment = {}) => parseCommandLine(line.split(' '), environment);
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1 });

describe('the command line', () => {
  const { run } = useCommand();

  it('has help and a version, and exits with 2 on a mistake', async () => {
    assert.match((await run(['--help'])).stdout, /serve[^]*publish[^]*record/);
    assert.match((await run(['record', '-h'])).stdout, /--overwrite/);
    const { version } = JSON.parse(read('package.json'));
    assert.deepEqual(await run(['--version']), { status: 0, stdout: `${version}\n`, stderr: '' });
    for (const args of [[], ['record', 'door.mp4', 'http://127.0.0.1/']]) {
      const { status, stdout, stderr } = await run(args);
      assert.deepEqual([status, stdout, /--help/.test(stderr)], [2, '', true]);
    }
  });

  it('names what is wrong', () => {
    for (const [line, cause] of Object.entries({
      constructor: /no command/,
      'serve --prot 1': /--prot/,
      'serve --port 1e3': /--port must be an integer/,
      'serve --size 1x1': /--size must be/,
      'serve a b': /one input/,
      'serve --host 0.0.0.0': /token is needed/,
      'serve --host=': /token is needed/,
      'serve --host 127.example': /token is needed/,
      'serve --token=': /printable/,
      'serve http://127.0.0.1/a.mp4': /http:\/\/ is not supported/,
      'serve --video none --no-audio': /Nothing is left/,
      'publish a': /either --whip/,
      'publish a --whip b --region c': /--region goes with --kvs/,
      'publish a --kvs b': /AWS_ACCESS_KEY_ID/,
    })) {
      assert.throws(
        () => parse(line),
        (error) => error instanceof UsageError && cause.test(error.message),
        line,
      );
    }
  });

  it('reads the credentials of a TURN server from its URL', () => {
    assert.deepEqual(
      parse('serve --ice-server turn://me:p%3A@ss@relay.example:3478').configuration.iceServers,
      [{ urls: 'turn:relay.example:3478', username: 'me', credential: 'p:@ss' }],
    );
  });

  it('lets every origin in for an asterisk', () => {
    assert.equal(parse('serve --allow-origin *').allowedOrigins, '*');
  });

  it('has every flag in docs/cli.md', () => {
    const doc = read('docs/cli.md');
    for (const name of Object.values(FLAGS).flatMap(Object.keys))
      assert.ok(doc.includes(`--${name}`), name);
  });
});

describe('what goes to ffmpeg', () => {
  it('is never an option or another protocol, whatever a file is called', () => {
    holds(textOf(...'-:|, %', 'i', 'concat:', 'pipe:', 'tcp:'), (name) => {
      const args = sourceArguments(parseCommandLine(['serve', '--', `${name}.mp4`], {}).input);
      assert.match(args.join('\n'), /^-protocol_whitelist\nfile\n-i\nfile:\/.*$/);
    });
  });

  it('asks a device for the size, rate and format that were given', () => {
    const { input } = parse('serve /dev/video2 --size 640x480 --fps 15 --device-format h264');
    assert.equal(
      sourceArguments(input).join(' '),
      '-video_size 640x480 -framerate 15 -input_format h264 -f v4l2 -i /dev/video2',
    );
  });

  it('copies the video that browsers play, and transcodes the rest', () => {
    const camera = {
      index: 0,
      codec_type: 'video',
      codec_name: 'h264',
      profile: 'High',
      pix_fmt: 'yuvj420p',
    };
    for (const [flags, change, treatment] of [
      ['', {}, 'h264 copied'],
      ['', { has_b_frames: 2 }, 'h264 (B-frames) transcoded to h264'],
      ['', { pix_fmt: 'yuv422p' }, 'h264 (yuv422p) transcoded to h264'],
      ['', { field_order: 'tt' }, 'h264 (interlaced) transcoded to h264'],
      ['', { codec_name: 'hevc' }, 'hevc transcoded to h264'],
      [' --video copy', { codec_name: 'hevc' }, 'hevc copied'],
      [' --bitrate 500', {}, 'h264 transcoded to h264'],
    ]) {
      const { input } = parse(`serve a${flags}`);
      assert.equal(plan({ streams: [{ ...camera, ...change }] }, input).video.treatment, treatment);
    }
  });
});

describe('the terminal', () => {
  function open(args, isTTY) {
    const screen = Object.assign(new PassThrough({ encoding: 'utf8' }), { isTTY, columns: 11 });
    return { screen, terminal: new Terminal(new PassThrough(), screen, args) };
  }

  it('shows no password, whatever it is made of', () => {
    holds(textOf(...'X@:/#?&$% .*'), (password) => {
      const url = `rtsp://admin:${password}@camera:554/main`;
      const { screen, terminal } = open([url]);
      terminal.warn(`${url}: refused`);
      assert.equal(screen.read(), 'weir-rtc: rtsp://admin:***@camera:554/main: refused\n');
    });
  });

  it('keeps a status line below its messages, and none in a log', async () => {
    const [live, log] = [open([], true), open([], false)];
    for (const { terminal } of [live, log]) terminal.showStatus(() => '2 viewers and more');
    await until(() => live.screen.readableLength > 0);
    for (const { terminal } of [live, log]) {
      terminal.note('Hello\x1b');
      terminal.close();
    }
    assert.deepEqual(live.screen.read().split('\r\x1b[K').slice(-3), [
      'Hello \n',
      '2 viewers ',
      '',
    ]);
    assert.equal(log.screen.read(), 'Hello \n');
  });
});
