import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { useCleanup } from '../support/cleanup.mjs';
import { videoClip } from '../support/clips.mjs';
import { resultOfProgram } from '../support/run-program.mjs';
import { SIZE } from './scene.mjs';

const program = (name) => new URL(`programs/${name}`, import.meta.url);
const meet = (...args) => resultOfProgram(program('shortage.mjs'), args);

describe('video in a shortage', () => {
  const own = useCleanup();

  function setEnvironment(name, value) {
    const before = process.env[name];
    process.env[name] = value;
    own({
      close: () => (before === undefined ? delete process.env[name] : (process.env[name] = before)),
    });
  }

  function compile(name) {
    const folder = mkdtempSync(join(tmpdir(), 'weir-shortage-'));
    own({ close: () => rmSync(folder, { recursive: true }) });
    const library = join(folder, 'library.so');
    execFileSync('cc', ['-shared', '-fPIC', fileURLToPath(program(name)), '-o', library]);
    return { folder, library };
  }

  it('keeps 64 frames for an I/O thread that is held up, and goes on from a keyframe', async () => {
    const { folder, library } = compile('hold-io.c');
    setEnvironment('WEIR_TEST_FOLDER', folder);
    setEnvironment('WEIR_RTC_IO', '');
    setEnvironment('LD_PRELOAD', library);
    assert.equal(await meet('io'), 64);
  });

  it('takes no new pages from the kernel for each picture that is read', async () => {
    const faultsPerPage = await meet('pages');
    assert.ok(faultsPerPage < 0.1, `${faultsPerPage} faults for each page`);
  });

  it('fails a picture reader when there is no memory for an H.264 decoder', async () => {
    const [{ data }] = (await videoClip('video/H264', { ...SIZE, seconds: 2 })).frames;
    setEnvironment('WEIR_RTC_OPENH264', compile('starved-openh264.c').library);
    assert.match(await meet('decoder', data.toString('hex')), /H264.*not enough memory/);
  });
});
