// Too short to judge RSS to a percent, as `npm run soak` does, since V8 is still compiling. It looks
// for what each viewer leaves behind instead, and so is paced by viewers as well as by the clock.
import assert from 'node:assert/strict';
import { assertEndedCleanly, runSoak } from './run-soak.mjs';

const PLAN = {
  seats: 20,
  warmUpMs: 8000,
  warmUpStayMs: 800,
  stayMs: 800,
  samples: 30,
  sampleMs: 1000,
  sampleViewers: 20,
};

describe('a short soak under loss and churn', function () {
  this.timeout(320_000);
  let result;
  before(async () => (result = await runSoak(PLAN, 300_000)));

  function assertGrowthPerViewer(read, limit) {
    const [early, late] = [result.parts[1], result.parts.at(-1)];
    const growth = (read(late) - read(early)) / (late.joined - early.joined);
    assert.ok(growth < limit, `${growth} for each viewer: ${JSON.stringify(result.parts)}`);
  }

  it('carries media and messages, and frees all native memory at the end', () => {
    assertEndedCleanly(result);
  });

  it('lets closed connections be collected', () => {
    assertGrowthPerViewer(({ closedButAlive }) => closedButAlive, 0.1);
  });

  it('leaks no descriptors', () => {
    assertGrowthPerViewer(({ descriptors }) => descriptors, 0.01);
  });

  it("adds under 4 KiB a viewer to V8's heap", () => {
    assertGrowthPerViewer(({ heapUsed }) => heapUsed, 4096);
  });

  // nativeUsage() does not see inside OpenSSL, where one DTLS session takes over 21 KiB.
  it('adds under 16 KiB a viewer to the rest of RSS', () => {
    assertGrowthPerViewer(({ rss, heapTotal }) => rss - heapTotal, 16 * 1024);
  });
});
