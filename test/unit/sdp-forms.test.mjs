// @no-sockets
import assert from 'node:assert/strict';
import { SdpDocument } from '../../dist/sdp/document.js';
import { MAX_SDP_LENGTH } from '../../dist/sdp/lines.js';
import { parseSdp } from '../../dist/sdp/parse.js';

const text = (...lines) => ['v=0', 'o=- 1 1 IN IP4 0.0.0.0', ...lines, ''].join('\r\n');
const sectionsOf = (...lines) => parseSdp(text(...lines)).sections;
const video = (...lines) => sectionsOf('m=video 9 RTP/SAVPF 96 97', ...lines)[0];
const digest = (bytes) => Array(bytes).fill('Ab').join(':');
const host = (address, port) => `candidate:1 1 udp 1 ${address} ${port} typ host`;

describe('SDP as equipment writes it', () => {
  it('may be in any letter case', () => {
    const [section] = sectionsOf(
      'M=VIDEO 9 udp/tls/rtp/savpf 96',
      'a=RTPMAP:96 h264/90000',
      'a=Rtcp-FB:96 NACK  PLI',
      'a=SendOnly',
      'a=setup:ACTPASS',
      `a=fingerprint:SHA256 ${digest(32)}`,
    );
    assert.equal(section.kind, 'video');
    assert.equal(section.direction, 'sendonly');
    assert.equal(section.setup, 'actpass');
    assert.deepEqual(section.fingerprints, [{ algorithm: 'sha-256', digest: 'ab'.repeat(32) }]);
    assert.deepEqual(section.codecs, [
      { payloadType: 96, name: 'h264', clockRate: 90000, feedback: ['nack pli'] },
    ]);
  });

  it('may put transport attributes in the session, where a section overrides them', () => {
    const [first, second] = sectionsOf(
      ...['a=ice-ufrag:all', 'a=ice-pwd:secret', 'a=recvonly', `a=${host('10.0.0.1', 1)}`],
      'm=audio 9 RTP/SAVPF 0',
      ...['m=audio 9 RTP/SAVPF 0', 'a=ice-ufrag:own', 'a=sendonly'],
    );
    assert.deepEqual(first.ice, { usernameFragment: 'all', password: 'secret' });
    assert.deepEqual(second.ice, { usernameFragment: 'own', password: 'secret' });
    assert.deepEqual([first.direction, second.direction], ['recvonly', 'sendonly']);
    assert.deepEqual([first.candidates, second.candidates], [[host('10.0.0.1', 1)], []]);
  });

  it('may describe a bundle in one section, and name mids that do not exist', () => {
    const { sections, bundles } = parseSdp(
      text(
        'a=group:BUNDLE a v gone',
        ...['m=audio 9 RTP/SAVPF 0', 'a=mid:a', 'a=ice-ufrag:u', 'a=ice-pwd:p', 'a=rtcp-mux'],
        ...['m=video 0 RTP/SAVPF 96', 'a=mid:v', 'a=bundle-only'],
      ),
    );
    assert.deepEqual(bundles, [['a', 'v']]);
    const { rejected, ice, rtcpMux } = sections[1];
    assert.deepEqual([rejected, ice.usernameFragment, rtcpMux], [false, 'u', true]);
  });

  it('may reject a section by making it inactive and giving it no transport', () => {
    assert.equal(video('a=inactive').rejected, true);
    assert.equal(video('a=inactive', 'a=ice-ufrag:u', 'a=ice-pwd:p').rejected, false);
  });

  it('may leave out the rtpmap of G.711', () => {
    const [{ codecs }] = sectionsOf('m=audio 9 RTP/AVP 8 18 0');
    assert.deepEqual(
      codecs.map(({ name }) => name),
      ['PCMA', 'PCMU'],
    );
  });

  it('may give feedback for every payload type at once, and split its fmtp', () => {
    const lines = ['a=rtpmap:96 VP8/90000', 'a=rtcp-fb:* nack', 'a=fmtp:96 a=1', 'a=fmtp:96 b=2'];
    const [{ feedback, parameters }] = video(...lines).codecs;
    assert.deepEqual([feedback, parameters], [['nack'], 'a=1;b=2']);
  });

  it('may have several fingerprints, of which the strongest counts', () => {
    const hashes = { md5: 16, 'sha-1': 20, 'sha-512': 64, 'sha-256': 32 };
    const lines = Object.entries(hashes).map(([name, n]) => `a=fingerprint:${name} ${digest(n)}`);
    assert.deepEqual(video(...lines).fingerprints, [
      { algorithm: 'sha-512', digest: 'ab'.repeat(64) },
    ]);
  });

  it('may have malformed candidates among good ones', () => {
    const good = host('10.0.0.1', 1);
    assert.deepEqual(video('a=candidate:junk', `a=${good}`, 'a=candidate:').candidates, [good]);
  });

  it('may name its stream on ssrc lines alone, and have repair streams', () => {
    const { msid, streams } = video(
      ...['a=ssrc-group:FID 1 2', 'a=ssrc-group:FEC-FR 1 3'],
      ...[1, 2, 3].map((ssrc) => `a=ssrc:${ssrc} msid:stream track`),
    );
    assert.deepEqual(msid, { streamIds: ['stream'], trackId: 'track' });
    assert.deepEqual(streams, [{ ssrc: 1, rtxSsrc: 2 }]);
  });

  it('may limit the bitrate in either unit', () => {
    assert.equal(video('b=AS:500').maxBitrate, 500_000);
    assert.equal(video('b=AS:500', 'b=TIAS:480000').maxBitrate, 480_000);
  });

  it("may use the draft's form for data channels", () => {
    const [{ sctp }] = sectionsOf('m=application 9 DTLS/SCTP 5001', 'a=sctpmap:5001 x 65535');
    assert.deepEqual(sctp, { port: 5001 });
  });

  it("may end in a C string's NUL", () => {
    assert.equal(parseSdp(`${text('m=audio 9 RTP/SAVPF 0', 'a=mid:a')}\0`).sections[0].mid, 'a');
  });

  it('cannot start a section with an attribute', () => {
    assert.deepEqual(sectionsOf('a=m=:audio 9 RTP/SAVPF 0'), []);
  });
});

describe('malformed SDP', () => {
  for (const [what, sdp, sdpLineNumber] of [
    ['nothing', '', 1],
    ['another version', 'v=1\r\n', 1],
    ['no origin', 'v=0\r\ns=-\r\n', 2],
    ['a line without a type', text('s=-', 'hello'), 4],
    ['a port that is no number', text('m=audio nine RTP/SAVPF 0'), 3],
    ['a section without formats', text('m=audio 9 RTP/SAVPF'), 3],
    ['a short digest', text(`a=fingerprint:sha-256 ${digest(31)}`), 3],
  ]) {
    it(`names the line of ${what}`, () => {
      const error = { name: 'OperationError', errorDetail: 'sdp-syntax-error', sdpLineNumber };
      assert.throws(() => parseSdp(sdp), error);
    });
  }
});

describe('an SDP document', () => {
  const lines = ['m=audio 9 RTP/SAVPF 0', 'c=IN IP4 0.0.0.0', 'a=x-unknown'];

  it('keeps its text, and adds each candidate once to its own section', () => {
    const document = new SdpDocument(text(...lines, ...lines), 'remote');
    const [first] = document.sections;
    for (let round = 0; round < 2; round++) {
      document.addCandidate(first, host('10.0.0.1', 1));
      document.endCandidates(first);
    }
    const added = [`a=${host('10.0.0.1', 1)}`, 'a=end-of-candidates'];
    assert.equal(document.text, text(...lines, ...added, ...lines));
  });

  it('names the likeliest local candidate in the m= and c= lines', () => {
    const document = new SdpDocument(text(...lines), 'local');
    const relay = host('10.0.0.2', 2).replace('host', 'relay');
    for (const each of [host('10.0.0.1', 1), relay])
      document.addCandidate(document.sections[0], each);
    assert.match(document.text, /^m=audio 2 RTP\/SAVPF 0\r\nc=IN IP4 10\.0\.0\.2\r$/m);
  });

  it('refuses a remote candidate that would take it past the size limit', () => {
    const full = text(...lines).padEnd(MAX_SDP_LENGTH - 10);
    const document = new SdpDocument(full, 'remote');
    const add = () => document.addCandidate(document.sections[0], host('10.0.0.1', 1));
    assert.throws(add, { name: 'OperationError' });
    assert.ok(document.text === full && document.sections[0].candidates.length === 0);
  });
});
