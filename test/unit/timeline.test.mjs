// @no-sockets
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { Timeline } from '../../dist/media/sources/timeline.js';
import { holds } from './property.mjs';

const SECOND = 1e6;
const NOW = 500 * SECOND;

/** Returns a function that writes a frame, and gives its time in seconds after NOW. */
function source(anchor = {}) {
  const timeline = new Timeline(anchor);
  return (timestamp, elapsed = 0) => {
    const placement = timeline.map(timestamp * SECOND, NOW + elapsed * SECOND);
    timeline.commit(placement);
    return (placement.time - NOW) / SECOND;
  };
}

describe("a source's timeline", () => {
  it('starts now from any origin, and keeps the steps however fast they are written', () => {
    holds(fc.integer(), fc.array(fc.nat(10)), (origin, steps) => {
      const write = source();
      let position = 0;
      for (const step of [0, ...steps]) assert.equal(write(origin + (position += step)), position);
    });
  });

  it('keeps a small step back, and a pause as long as the real one', () => {
    const write = source();
    assert.deepEqual([write(7), write(6.5), write(100, 93)], [0, -0.5, 93]);
  });

  it('goes on from now after a restart or a leap', () => {
    const write = source();
    assert.deepEqual([write(50), write(0, 2), write(1, 3), write(9000, 4)], [0, 2, 3, 4]);
  });

  it('goes on from its last frame if that lies ahead of now', () => {
    const write = source();
    assert.deepEqual([write(0), write(8), write(0)], [0, 8, 8.001]);
  });

  it('stays in step with another on the same clock, also through a restart of both', () => {
    const anchor = {};
    const [audio, video] = [source(anchor), source(anchor)];
    assert.deepEqual([audio(50), video(50.25, 1)], [0, 0.25]);
    assert.deepEqual([audio(0, 2), video(51, 2), video(0.25, 3)], [2, 1, 2.25]);
  });

  it('is not moved by a frame that was refused', () => {
    const anchor = {};
    new Timeline(anchor).map(123 * SECOND, NOW);
    assert.equal(source(anchor)(0), 0);
  });
});
