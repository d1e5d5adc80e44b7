import { differs, equal, has, ok, throws } from '../checks.mjs';
import {
  attributes,
  describeTo,
  negotiate,
  newCall,
  newChannels,
  newPair,
  newPeer,
  next,
  order,
  peerWith,
  record,
  until,
} from '../fixtures.mjs';

export default {
  'a new channel has the standard defaults'() {
    const channel = newPeer().createDataChannel('');
    ok(channel instanceof RTCDataChannel);
    has(channel, {
      label: '',
      ordered: true,
      maxPacketLifeTime: null,
      maxRetransmits: null,
      protocol: '',
      negotiated: false,
      id: null,
      readyState: 'connecting',
      bufferedAmount: 0,
      bufferedAmountLowThreshold: 0,
      binaryType: 'arraybuffer',
    });
  },

  'arguments are converted as WebIDL says'() {
    const pc = newPeer();
    equal(
      [null, undefined, 7, '\ud800'].map((label) => pc.createDataChannel(label).label),
      ['null', 'undefined', '7', '\ufffd'],
    );
    has(pc.createDataChannel('', { ordered: 0, maxRetransmits: '3', protocol: null }), {
      ordered: false,
      maxRetransmits: 3,
      protocol: 'null',
    });
  },

  'wrong options are refused'() {
    const pc = newPeer();
    const wrong = [
      { maxRetransmits: 1, maxPacketLifeTime: 1 },
      { maxRetransmits: -1 },
      { maxRetransmits: 65536 },
      { maxPacketLifeTime: 65536 },
      { negotiated: true },
      { negotiated: true, id: 65535 },
      { negotiated: true, id: -1 },
      { protocol: 'é'.repeat(32768) },
    ];
    for (const options of wrong)
      throws(
        () => pc.createDataChannel('', options),
        'TypeError',
        JSON.stringify(options).slice(0, 60),
      );
    throws(() => pc.createDataChannel('é'.repeat(32768)), 'TypeError');
    throws(() => pc.createDataChannel(), 'TypeError');
  },

  'an id counts only for a negotiated channel, and cannot be used twice'() {
    const pc = newPeer();
    equal(pc.createDataChannel('', { id: 5 }).id, null);
    equal(pc.createDataChannel('', { negotiated: true, id: 5 }).id, 5);
    throws(() => pc.createDataChannel('', { negotiated: true, id: 5 }), 'OperationError');
  },

  async 'the DTLS client takes even ids, and the server odd ones'() {
    const { a, b, local, remote } = await newChannels();
    equal(attributes(b.localDescription.sdp, 'setup'), ['active']);
    equal(remote.id, local.id);
    const later = [a, b].map((pc) => pc.createDataChannel('later'));
    await Promise.all(later.map((channel) => next(channel, 'open')));
    equal(
      [local, ...later].map(({ id }) => id % 2),
      [1, 1, 0],
    );
  },

  async 'the peer learns every option'() {
    const variants = [
      { ordered: false },
      { maxRetransmits: 0 },
      { ordered: false, maxPacketLifeTime: 500 },
      { protocol: 'żółw' },
    ];
    for (const options of variants) {
      const { remote } = await newChannels(options, 'ラベル');
      has(remote, {
        label: 'ラベル',
        ordered: true,
        maxRetransmits: null,
        maxPacketLifeTime: null,
        protocol: '',
        negotiated: false,
        ...options,
      });
    }
  },

  async 'an announced channel is open in its event, can send there, and then fires open'() {
    const [a, b] = newPair();
    const local = a.createDataChannel('chat');
    const log = [];
    const reliable = differs('Sending in the datachannel event', { chromium: false, weir: true });
    b.ondatachannel = (event) => {
      log.push(event instanceof RTCDataChannelEvent, event.channel.readyState);
      order(event.channel, ['open', 'message'], log);
      if (reliable) event.channel.send('hello');
      else event.channel.onmessage = () => event.channel.send('hello');
    };
    local.onopen = () => local.send('first');
    const [{ data }] = await Promise.all([next(local, 'message'), negotiate(a, b)]);
    await until(() => log.includes('message'));
    const events = reliable ? log.slice(2) : [...new Set(log.slice(2))];
    equal([data, log.slice(0, 2), events], ['hello', [true, 'open'], ['open', 'message']]);
  },

  async 'a channel made on a live association opens in a later task'() {
    const { a } = await newChannels();
    const channel = a.createDataChannel('later');
    equal(channel.readyState, 'connecting');
    await next(channel, 'open');
    equal(channel.readyState, 'open');
  },

  async 'negotiated channels meet by id, unannounced'() {
    const pair = newPair();
    const announced = record(pair[1], 'datachannel');
    const [ours, theirs] = pair.map((pc, index) =>
      pc.createDataChannel(`end ${index}`, { negotiated: true, id: 40 }),
    );
    await Promise.all([next(ours, 'open'), next(theirs, 'open'), negotiate(...pair)]);
    ours.send('hello');
    equal([(await next(theirs, 'message')).data, announced], ['hello', []]);
  },

  async 'a channel can be added to a call that had none'() {
    const { a, b } = await newCall();
    b.createDataChannel('late');
    const [{ channel }] = await Promise.all([next(a, 'datachannel'), negotiate(b, a)]);
    equal(channel.label, 'late');
  },

  async 'close passes through closing, which only the peer is told of'() {
    const { local, remote } = await newChannels();
    local.send('hello');
    await next(remote, 'message');
    const events = [local, remote].map((channel) => order(channel, ['closing', 'error', 'close']));
    const states = record(remote, 'closing', () => remote.readyState);
    local.close();
    local.close();
    equal(local.readyState, 'closing');
    await Promise.all([next(local, 'close'), next(remote, 'close')]);
    equal(events, [['close'], ['closing', 'close']]);
    equal([states, local.readyState, remote.readyState], [['closing'], 'closed', 'closed']);
  },

  async 'both ends may close at once'() {
    const { local, remote } = await newChannels();
    const closed = [local, remote].map((channel) => next(channel, 'close'));
    local.close();
    remote.close();
    await Promise.all(closed);
  },

  async 'a channel that is closed before it opened fires only close'() {
    const channel = newPeer().createDataChannel('chat');
    const events = order(channel, ['open', 'closing', 'error', 'close']);
    channel.close();
    await until(() => events.length > 0);
    equal([events, channel.readyState], [['close'], 'closed']);
  },

  async 'the id of a closed channel can be used again'() {
    const { a, b, local, remote } = await newChannels();
    const { id } = local;
    local.close();
    await Promise.all([next(local, 'close'), next(remote, 'close')]);
    const [ours, theirs] = [a, b].map((pc) =>
      pc.createDataChannel('again', { negotiated: true, id }),
    );
    await Promise.all([next(ours, 'open'), next(theirs, 'open')]);
    ours.send('hello');
    equal((await next(theirs, 'message')).data, 'hello');
  },

  async 'channels close with an error when the peer rejects the data section'() {
    const [a, b] = [peerWith('audio'), newPeer()];
    const channel = a.createDataChannel('chat');
    const errors = record(channel, 'error', ({ error }) => error.name);
    await describeTo(a, b);
    const reject = (sdp) =>
      sdp.replace(/m=application \d+/, 'm=application 0').replace(/(BUNDLE \S+) \S+/, '$1');
    await Promise.all([next(channel, 'close'), describeTo(b, a, reject)]);
    equal(errors, ['OperationError']);
  },
};
