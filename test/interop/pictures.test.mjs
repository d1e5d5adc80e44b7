// @real-time The browser must decode and encode every picture.
import { useCalls } from '../support/call.mjs';
import { checkRoundTrip } from '../video/round-trip.mjs';

describe('pictures with Firefox', function () {
  this.timeout(60_000);
  const calls = useCalls('firefox');

  it('gets a pattern back at 30 dB over video/VP8', () => checkRoundTrip(calls, 'video/VP8'));
});
