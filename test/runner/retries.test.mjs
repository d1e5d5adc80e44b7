// @no-sockets
import assert from 'node:assert/strict';
import { fixture, run } from './run.mjs';

async function runTests(names, settings) {
  const command = [process.execPath, 'scripts/run-tests.mjs', ...names.map(fixture)];
  const { status, output } = await run(command, settings);
  const lines = output.split('\n');
  return {
    status,
    runs: (name) => lines.filter((line) => line.startsWith(`== ${fixture(name)} (`)).length,
    verdict: (name) => lines.find((line) => line.includes(`: ${fixture(name)}`)),
  };
}

describe('the test runner', function () {
  this.timeout(120_000);

  const FINAL = [
    ['an ordinary failure of an unmarked file', 'unmarked-fails-once', /mjs$/],
    ['a crash', 'crashes', /SIGABRT/],
    ["a child's crash, though the assertions held", 'child-crashes', /SIGSEGV in sh/],
    ["a child's hang", 'child-hangs', /still running after 100 ms/],
    ["ASan's report", 'address-report', /heap-use-after-free/],
    ["UBSan's report, though the assertions held", 'undefined-report', /shift exponent/],
  ];

  describe('with files that fail in every way', () => {
    let result;
    before(async () => {
      result = await runTests(['fails-always', ...FINAL.map(([, name]) => name)]);
    });

    it('fails', () => assert.equal(result.status, 1));

    it('gives a real-time file two runs and no more', () => {
      assert.equal(result.runs('fails-always'), 2);
      assert.match(result.verdict('fails-always'), /^== FAILED/);
    });

    for (const [what, name, cause] of FINAL) {
      it(`fails without a second run after ${what}`, () => {
        assert.equal(result.runs(name), 1);
        assert.match(result.verdict(name), /^== FAILED/);
        assert.match(result.verdict(name), cause);
      });
    }
  });

  it('ends a file at the time limit, and does not run it again', async () => {
    // Two, since a file that had no neighbour is never run again.
    const { status, runs, verdict } = await runTests(['hangs', 'hangs'], {
      WEIR_TEST_TIME_LIMIT: '2',
    });
    assert.deepEqual([status, runs('hangs')], [1, 2]);
    assert.match(verdict('hangs'), /^== FAILED.*still running after 2 s/);
  });

  it('passes, and names the file, when a real-time file passes alone', async () => {
    const { status, runs, verdict } = await runTests(['fails-once', 'passes']);
    assert.deepEqual([status, runs('fails-once'), runs('passes')], [0, 2, 1]);
    assert.match(verdict('fails-once'), /^== Passed only alone/);
  });
});
