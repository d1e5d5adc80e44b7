// Queues frames of several sizes and frees them. Prints how much RSS had grown at both moments.
import { EncodedSource, nativeUsage } from 'weir-rtc';
import { syntheticClip } from '../../support/synthetic-clip.mjs';

const [{ data }] = syntheticClip().frames;
const frames = [64, 128, 256, 512, 1024].map((kibibytes) =>
  Buffer.concat([data], kibibytes * 1024),
);
const source = new EncodedSource({ codec: 'video/VP8' });
const reader = source.track.frames({ maxBytes: 2 ** 27, maxAgeMs: 60_000 });

/** nativeUsage() waits for the I/O thread, which has then done all that was asked of it. */
const settledRss = () => (nativeUsage(), process.memoryUsage.rss());

const before = settledRss();
for (let count = 0; count < 32; count++) {
  for (const frame of frames) source.write(frame);
  nativeUsage();
}
const held = settledRss() - before;
reader.close();
const kept = settledRss() - before;
source.close();
console.log(JSON.stringify({ held, kept }));
