// @real-time It measures a link.
import assert from 'node:assert/strict';
import { useBrowser } from '../support/browser.mjs';
import { useCleanup } from '../support/cleanup.mjs';
import { twoFlows } from '../support/shared-link-cases.mjs';

describe('two videos to Chromium through a tbf queue', function () {
  this.timeout(120_000);
  const browser = useBrowser('chromium');
  const own = useCleanup();
  const [ours, chromiums] = ['video-sender.mjs', 'chromium-sender.mjs'].map((file) => ({
    browser,
    own,
    sender: [new URL(file, import.meta.url)],
  }));

  for (const [name, stages, ratio, seconds] of [
    ['are within 1.5 to 1 after 30 s', [ours, ours], 1.5, 10],
    ["are within 2 to 1 if the later is Chromium's own", [ours, chromiums], 2, 40],
    ["are within 2 to 1 if the earlier is Chromium's own", [chromiums, ours], 2, 40],
  ]) {
    it(name, async () => {
      const figures = await twoFlows(stages, seconds);
      const used = figures.first + figures.second;
      assert.ok(figures.ratio <= ratio && used >= 70, JSON.stringify(figures));
    });
  }
});
