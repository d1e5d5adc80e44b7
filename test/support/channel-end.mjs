/** One end of a test of data channels, for any stack with the standard API, in Node or in a page. */

/** It states its number and its size, and the rest follows from the number. */
function numbered(number, size) {
  const message = new Uint8Array(size).fill(number % 251);
  const view = new DataView(message.buffer);
  view.setUint32(0, number);
  view.setUint32(4, size);
  return message;
}

/** Or -1, if it is damaged. */
function numberOf(data) {
  const message = new Uint8Array(data);
  if (message.length < 8) return -1;
  const number = new DataView(message.buffer).getUint32(0);
  const expected = numbered(number, message.length);
  return message.every((byte, index) => byte === expected[index]) ? number : -1;
}

/** `wrap` turns a Uint8Array into what the stack's `send` takes. */
export function createChannelEnd(pc, wrap = (message) => message) {
  const ends = new Map();

  function watch(channel) {
    const end = { channel, sent: 0, received: [] };
    ends.set(channel.label, end);
    channel.binaryType = 'arraybuffer';
    channel.onmessage = ({ data }) => end.received.push(numberOf(data));
  }
  pc.ondatachannel = ({ channel }) => watch(channel);

  return {
    open: (label, options) => watch(pc.createDataChannel(label, options)),

    /** An offer, or the answer to one, with all its candidates. */
    async describe(offer) {
      if (offer) await pc.setRemoteDescription(offer);
      await pc.setLocalDescription(await (offer ? pc.createAnswer() : pc.createOffer()));
      while (pc.iceGatheringState !== 'complete') {
        await new Promise((resolve) => setTimeout(resolve, 10));
      }
      return { type: pc.localDescription.type, sdp: pc.localDescription.sdp };
    },

    accept: async (answer) => void (await pc.setRemoteDescription(answer)),

    /** Takes pairs of a label and a size. */
    send(messages) {
      for (const [label, size] of messages) {
        const end = ends.get(label);
        end.channel.send(wrap(numbered(end.sent++, size)));
      }
    },

    closeChannel: (label) => ends.get(label).channel.close(),

    report: () =>
      Object.fromEntries(
        [...ends].map(([label, { channel, sent, received }]) => [
          label,
          { state: channel.readyState, sent, received },
        ]),
      ),
  };
}
