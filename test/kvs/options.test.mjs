// @no-sockets
import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { KvsMaster, KvsSignalingClient, KvsViewer } from 'weir-rtc/kvs';
import { toSettings } from '../../dist/kvs/options.js';

const ARN = 'arn:aws:kinesisvideo:eu-west-1:123456789012:channel/camera/1700000000000';
const credentials = { accessKeyId: 'TESTKEY', secretAccessKey: 'testsecret' };
const valid = { channel: 'camera', region: 'us-west-2', credentials };

describe('KVS options', () => {
  const hostsOf = (options) => {
    const { endpoint, stunUrl } = toSettings({ role: 'master', credentials, ...options });
    return [endpoint.href, stunUrl];
  };

  for (const [options, host] of [
    [valid, 'kinesisvideo.us-west-2.amazonaws.com'],
    [{ channel: ARN }, 'kinesisvideo.eu-west-1.amazonaws.com'],
    [{ ...valid, dualStack: true }, 'kinesisvideo.us-west-2.api.aws'],
    [{ ...valid, region: 'cn-north-1' }, 'kinesisvideo.cn-north-1.amazonaws.com.cn'],
  ]) {
    it(`lead to ${host}`, () => {
      assert.deepEqual(hostsOf(options), [`https://${host}/`, `stun:stun.${host}:443`]);
    });
  }

  for (const [Type, options, message] of [
    [KvsSignalingClient, {}, /role/],
    [KvsMaster, { credentials: undefined }, /credentials/],
    [KvsMaster, { credentials: { accessKeyId: 'TESTKEY' } }, /credentials/],
    [KvsMaster, { channel: 'front door' }, /channel/],
    [KvsMaster, { region: undefined }, /region/],
    [KvsMaster, { region: 'example.com/' }, /region/],
    [KvsMaster, { channel: ARN }, /is in eu-west-1, not in us-west-2/],
    [KvsMaster, { channel: ARN, region: undefined, createChannel: true }, /needs the name/],
    [KvsMaster, { endpoint: 'localhost:8443' }, /endpoint/],
    [KvsMaster, { endpoint: 'https://me:testsecret@127.0.0.1' }, /^(?!.*testsecret).*endpoint/],
    [KvsMaster, { stunUrl: 'turn:127.0.0.1' }, /stunUrl/],
    [KvsMaster, { agent: {} }, /agent/],
    [KvsMaster, { storage: 'yes' }, /storage/],
    [KvsMaster, { storage: true }, /H\.264 track and an Opus track/],
    [KvsMaster, { clientId: 'me' }, /Only a viewer/],
    [KvsMaster, { tracks: [{}] }, /track/],
    [KvsMaster, { maxViewers: 0 }, /maxViewers/],
    [KvsMaster, { configuration: { iceServers: [{ urls: 'turn:127.0.0.1' }] } }, /username/],
    [KvsViewer, { clientId: 'aws_me' }, /AWS_/],
    [KvsViewer, { clientId: 'a&b' }, /clientId/],
    [KvsViewer, { connectTimeoutMs: -1 }, /connectTimeoutMs/],
    [KvsViewer, { pingIntervalMs: 600_000 }, /pingIntervalMs/],
  ]) {
    it(`${Type.name} refuses ${inspect(options, { breakLength: Infinity, compact: true })}`, () => {
      assert.throws(() => new Type({ ...valid, ...options }), { message });
    });
  }
});
