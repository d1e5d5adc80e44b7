// @real-time It measures a link.
import assert from 'node:assert/strict';
import { useBrowser } from '../support/browser.mjs';
import { useCleanup } from '../support/cleanup.mjs';
import { LINK, besideCubic, besideOwnChannel, fiveFlows } from '../support/shared-link-cases.mjs';

describe('video to Chromium through a tbf queue', function () {
  this.timeout(120_000);
  const browser = useBrowser('chromium');
  const own = useCleanup();
  const stage = { browser, own, sender: [new URL('video-sender.mjs', import.meta.url)] };

  it('keeps its share beside a bulk channel of its own', async () => {
    const figures = await besideOwnChannel(stage);
    const { video, both, queueMs } = figures;
    assert.ok(video >= 40 && both >= 85 && queueMs < 100, JSON.stringify(figures));
  });

  it("delivers a fixed camera's frames beside that channel", async () => {
    const figures = await besideOwnChannel(stage, LINK.bitrate / 3);
    const { frames, both, queueMs } = figures;
    assert.ok(frames >= 99 && both >= 85 && queueMs < 100, JSON.stringify(figures));
  });

  it("shares with the kernel's CUBIC, and leaves no queue after it", async () => {
    const figures = await besideCubic(stage);
    const { video, queueAfterMs } = figures;
    assert.ok(video >= 25 && video <= 70 && queueAfterMs < 100, JSON.stringify(figures));
  });

  it('shares evenly among five flows', async () => {
    const figures = await fiveFlows(stage);
    assert.ok(figures.jain >= 0.9 && figures.all >= 75, JSON.stringify(figures));
  });
});
