// @real-time It interrupts speech that is playing.
import assert from 'node:assert/strict';
import { useBrowser } from '../support/browser.mjs';
import { useCleanup } from '../support/cleanup.mjs';
import { startExample } from '../support/example.mjs';
import { until } from '../support/until.mjs';

/** Runs in the page: a microphone that hums on demand, and an ear on what the page plays. */
function replaceDevices() {
  navigator.mediaDevices.getUserMedia = () => {
    const context = new AudioContext();
    const gain = new GainNode(context, { gain: 0 });
    const oscillator = new OscillatorNode(context, { frequency: 300 });
    oscillator.start();
    globalThis.hum = (on) => (gain.gain.value = on ? 0.3 : 0);

    let analyser;
    globalThis.hearsAgent = () => {
      const { srcObject } = document.querySelector('audio');
      analyser ??= context.createMediaStreamSource(srcObject).connect(context.createAnalyser());
      const samples = new Float32Array(analyser.fftSize);
      analyser.getFloatTimeDomainData(samples);
      return Math.max(...samples) > 0.1;
    };
    const { stream } = oscillator.connect(gain).connect(context.createMediaStreamDestination());
    return Promise.resolve(stream);
  };
}

describe('examples/voice-agent', () => {
  const browser = useBrowser('chromium');
  const own = useCleanup();

  it('answers speech with audio, and stops when it is interrupted', async function () {
    this.timeout(60_000);
    const { url } = own(await startExample('voice-agent'));

    const page = own(await browser.newPage());
    const shows = (pattern) =>
      until(async () => pattern.exec(await page.$eval('ul', (list) => list.textContent)));
    await page.goto(url);
    await page.evaluate(replaceDevices);
    await page.click('button');
    await shows(/Listening/);

    await page.evaluate('hum(true), new Promise((done) => setTimeout(done, 4000))');
    assert.equal(await page.evaluate('hum(false), hearsAgent()'), false);
    await shows(/Answering/);
    await until(() => page.evaluate('hearsAgent()'));

    await page.evaluate('hum(true)');
    const [, playedMs, unsaidMs] = await shows(/Interrupted after (\d+) ms, with (\d+) ms/);
    assert.ok(playedMs > 0 && unsaidMs > 0);
    await until(async () => !(await page.evaluate('hearsAgent()')));
  });
});
