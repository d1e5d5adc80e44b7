// @real-time A gap in the sound changes the pitch that it measures.
import assert from 'node:assert/strict';
import { decodeAudio, decodeVideo } from '../support/decode.mjs';
import { take, until } from '../support/until.mjs';
import { useCommand } from './command.mjs';
import { RtspCamera } from './rtsp-camera.mjs';

describe('weir-rtc with an RTSP camera', function () {
  this.timeout(90_000);
  const { own, run, serve, watch } = useCommand();

  it('copies its video, and keeps a viewer through a drop and a freeze', async () => {
    const camera = await own(new RtspCamera()).start('7/hun@#ter2');
    const url = `RTSP://admin:7/hun@#ter2@${camera.address}/main`;
    const server = await serve([url, '--input-timeout=2']);
    assert.match(server.stderr, /admin:\*\*\*@.*h264 copied, pcm_mulaw transcoded to opus/);
    const { client } = await watch(server.whep);
    const [[video], [audio]] = [client.stream.getVideoTracks(), client.stream.getAudioTracks()];
    const plays = async () => {
      const [pictures, sound] = await Promise.all([
        take(video.frames(), 15),
        take(audio.frames(), 25),
      ]);
      assert.deepEqual(await decodeVideo(pictures), { pictures: 15, width: 320, height: 180 });
      assert.ok(Math.abs((await decodeAudio(sound)).frequency - 440) < 10);
    };
    await plays();

    camera.drop();
    await server.says(/Trying again[^]*is back/);
    await plays();

    camera.frozen = true;
    await server.says(/no frame for 2 s/);
    camera.frozen = false;
    await server.says(/no frame for 2 s[^]*is back/);
    await plays();

    assert.equal(await server.interrupt(), 0);
    await until(() => camera.sockets.size === 0);
    assert.doesNotMatch(server.stdout + server.stderr, /ter2/);
  });

  it('names a wrong password and a closed port, and shows no password', async () => {
    const camera = await own(new RtspCamera()).start('right');
    const args = [
      'serve',
      '--port=0',
      `rtsp://admin:s3cret/s3cret@${camera.address}/?password=s3cret`,
    ];
    const refused = await run(args);
    assert.match(refused.stderr, /401 Unauthorized/);
    camera.close();
    const closed = await run(args);
    assert.match(closed.stderr, /Connection refused/);
    assert.deepEqual([refused.status, closed.status], [1, 1]);
    assert.doesNotMatch(refused.stderr + closed.stderr, /s3cret/);
  });
});
