import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { nativeUsage } from 'weir-rtc';
import { WhepClient, WhepHandler, WhipClient, WhipHandler } from 'weir-rtc/whip';
import { useCleanup } from '../support/cleanup.mjs';
import { Player } from '../support/player.mjs';
import { stats } from '../support/stats.mjs';
import { syntheticClip } from '../support/synthetic-clip.mjs';
import { take, until } from '../support/until.mjs';
import { listen, TOKEN } from './servers.mjs';

describe('WHIP and WHEP clients', () => {
  const own = useCleanup();
  const newTrack = () => own(new Player(syntheticClip())).track;
  const flows = (session) => take(session.stream.getVideoTracks()[0].frames(), 5);
  const closing = (session) => once(session, 'close').then(([{ reason }]) => reason);
  const redirectTo = (location) => (_, response) => response.writeHead(307, { location }).end();

  /** `intercept` may answer a request in the handler's place, by returning something. */
  async function serve(options, intercept = () => false) {
    const handler = own(new WhipHandler({ token: TOKEN, ...options }));
    const listener = (...args) => intercept(...args) || handler.handle(...args);
    return { handler, ...own(await listen(listener)) };
  }

  function publisher(url, options) {
    return own(new WhipClient(url, { token: TOKEN, tracks: [newTrack()], ...options }));
  }

  it('publishes, trickles, and deletes its session', async () => {
    const { handler, url, statuses } = await serve();
    const client = publisher(url);
    await client.connect();
    const [session] = handler.sessions;
    await flows(session);
    await until(() => /a=candidate[^]*a=end-of-c/.test(session.connection.remoteDescription.sdp));

    const reasons = Promise.all([closing(client), closing(session)]);
    await client.close();
    assert.deepEqual(await reasons, ['closed', 'ended']);
    assert.equal(statuses('DELETE').length, 1);
    await until(() => nativeUsage().connections === 0);
  });

  it('watches until the tracks end, and leaves nothing on them when it goes', async () => {
    const player = own(new Player(syntheticClip()));
    const handler = own(new WhepHandler({ token: null, tracks: [player.track] }));
    const { url, log } = own(await listen(handler.handle));
    const [first, second] = [own(new WhepClient(url)), own(new WhepClient(url))];
    await Promise.all([first.connect(), second.connect()]);
    await Promise.all([flows(first), flows(second)]);
    assert.deepEqual(first.stream.getAudioTracks(), []);
    assert.ok(log.every(({ headers }) => !headers.authorization));

    const internal = Object.getOwnPropertySymbols(Object.getPrototypeOf(player.track)).find(
      ({ description }) => description === 'internal',
    );
    const { consumers } = player.track[internal];
    const ofBoth = consumers.size;
    await first.close();
    await until(() => consumers.size === ofBoth / 2);
    player.close();
    assert.equal(await closing(second), 'ended');
  });

  it('is sent away when the track that it watches is stopped', async () => {
    const track = newTrack();
    const handler = own(new WhepHandler({ token: null, tracks: [track] }));
    const client = own(new WhepClient(own(await listen(handler.handle)).url));
    await client.connect();
    track.stop();
    assert.equal(await closing(client), 'ended');
  });

  it('negotiates the simulcast of a transceiver that the user adds', async () => {
    const { url } = await serve();
    const client = publisher(url, { tracks: [] });
    const sendEncodings = [{ rid: 'low' }, { rid: 'high' }];
    client.connection.addTransceiver('video', { direction: 'sendonly', sendEncodings });
    await client.connect();
    assert.match(client.connection.remoteDescription.sdp, /a=simulcast:recv low;high/);
  });

  it('restarts ICE, and media goes on', async () => {
    const { handler, url } = await serve();
    const client = publisher(url);
    await client.connect();
    const pair = async () => (await stats(client.connection, 'transport')).selectedCandidatePairId;
    for (let round = 0; round < 2; round++) {
      const before = await pair();
      await client.restartIce();
      await until(async () => (await pair()) !== before);
      await flows(handler.sessions[0]);
    }
  });

  it('connects to a server that takes no PATCH, and outlives a refused restart', async () => {
    const { handler, url } = await serve({}, ({ method }, response) =>
      method === 'PATCH' ? response.writeHead(405).end() : false,
    );
    const client = publisher(url);
    await client.connect();
    await assert.rejects(client.restartIce(), { name: 'WhipError', status: 405 });
    assert.equal(client.connection.signalingState, 'stable');
    await flows(handler.sessions[0]);
  });

  for (const trickle of [true, false]) {
    it(`gathers from the ICE servers in Link headers, with trickle ${trickle}`, async () => {
      const stun = own(createSocket('udp4'));
      await once(stun.bind(0, '127.0.0.1'), 'listening');
      const asked = once(stun, 'message');
      const configuration = { network: { addresses: ['127.0.0.1'], gatherTimeoutMs: 300 } };
      const iceServers = [{ urls: `stun:127.0.0.1:${stun.address().port}` }];
      const { handler, url } = await serve({ iceServers, configuration });
      const offers = [];
      handler.onsession = ({ session }) => offers.push(session.connection.remoteDescription.sdp);

      await publisher(url, { trickle, configuration }).connect();
      await asked;
      assert.equal(offers[0].includes('a=candidate'), !trickle);
    });
  }

  it('takes its token through a redirect within the origin', async () => {
    const { url, log } = await serve({}, (request, response) =>
      request.url === '/live' ? redirectTo('/moved')(request, response) : false,
    );
    await publisher(url).connect();
    assert.deepEqual([log[1].url, log[1].status], ['/moved', 201]);
  });

  it('takes no credentials through a redirect to another origin', async () => {
    const other = await serve();
    const { url } = own(await listen(redirectTo(other.url)));
    const message = /401.*credentials are sent only to/;
    await assert.rejects(publisher(url).connect(), { status: 401, message });
    const withPassword = url.replace('//', '//user:secret@');
    await assert.rejects(publisher(withPassword, { token: undefined }).connect(), { message });
    assert.deepEqual(
      other.log.map(({ headers }) => headers.authorization),
      [undefined, undefined],
    );
  });

  it('takes no token to a session on another origin', async () => {
    const other = own(await listen((_, response) => response.writeHead(204).end()));
    const { url } = await serve({}, (_, response) => {
      const setHeader = response.setHeader.bind(response);
      response.setHeader = (name, value) =>
        setHeader(name, name === 'location' ? other.url : value);
    });
    const client = publisher(url);
    await client.connect();
    await until(() => other.log.length > 0);
    await client.close();
    assert.equal(other.statuses('DELETE').length, 1);
    assert.ok(other.log.every(({ headers }) => !headers.authorization));
  });

  it("sends a URL's password as Basic authentication", async () => {
    const { url, log } = await serve({ token: null });
    await publisher(url.replace('//', '//user:p%40ss@'), { token: undefined }).connect();
    assert.equal(log[0].headers.authorization, `Basic ${btoa('user:p@ss')}`);
  });

  it('says why it could not connect, and is then closed', async () => {
    const reply = (status, headers, body) => (_, out) => out.writeHead(status, headers).end(body);
    for (const [listener, expected] of [
      [
        reply(503, { 'retry-after': 7 }, '\x1b[2Jbusy\n'),
        { retryAfterMs: 7000, message: /: \[2Jbusy$/ },
      ],
      [reply(201, {}, '<html>'), /gave no usable answer/],
      [reply(201, {}, 'x'.repeat(200_000)), /over 131072 bytes/],
      [redirectTo('/live'), /more than 5 times/],
      [redirectTo('file:///etc/hostname'), /no HTTP URL/],
      [(request) => request.destroy(), /failed: socket hang up/],
    ]) {
      const client = publisher(own(await listen(listener)).url);
      await assert.rejects(client.connect(), expected);
      assert.equal(client.connection.connectionState, 'closed');
    }
  });

  it('stops waiting for a silent server on a timeout, a signal or close()', async () => {
    const { url } = own(await listen(() => {}));
    await assert.rejects(publisher(url, { timeoutMs: 50 }).connect(), /within 50 ms/);
    const signal = AbortSignal.abort(new Error('enough'));
    await assert.rejects(publisher(url).connect({ signal }), /enough/);
    const client = publisher(url);
    const rejected = assert.rejects(client.connect(), { name: 'InvalidStateError' });
    await client.close();
    await rejected;
  });

  it('refuses bad arguments without making a connection', async () => {
    await until(() => nativeUsage().connections === 0);
    const url = 'http://127.0.0.1/';
    assert.throws(() => new WhipClient('rtmp://127.0.0.1/'), /http:\/\//);
    assert.throws(() => new WhipClient(url, { token: 'a\r\nX: b' }), /printable ASCII/);
    assert.throws(() => new WhipClient(url, { tracks: [newTrack(), newTrack()] }), /at most one/);
    assert.throws(() => new WhepClient(url, { kinds: ['text'] }), TypeError);
    assert.equal(nativeUsage().connections, 0);
  });
});
