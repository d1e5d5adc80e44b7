// @real-time It counts round trips by the clock.
import assert from 'node:assert/strict';
import { useCalls } from '../support/call.mjs';
import { SNAP_FLAGS, timeFirstMessage } from '../support/first-message.mjs';

// So long that a busy machine cannot add half of one.
const ROUND_TRIP_MS = 800;

for (const { title, args, roundTrips } of [
  { title: 'with SNAP', args: SNAP_FLAGS, roundTrips: 2.5 },
  { title: 'as it comes', args: [], roundTrips: 3.5 },
]) {
  describe(`the first message of Chromium ${title}`, () => {
    const { newNode, newPage, newRelay } = useCalls('chromium', { args });

    it(`arrives after ${roundTrips} round trips`, async () => {
      const relay = newRelay({ delayMs: ROUND_TRIP_MS / 2 });
      const count = (await timeFirstMessage(await newPage(), newNode(), relay)) / ROUND_TRIP_MS;
      assert.ok(count >= roundTrips && count < roundTrips + 1, `It took ${count}`);
    });
  });
}
