// Either end of a bulk transfer, and of a second channel for small messages beside it. It imports
// nothing, so that a page can run it too.

/** @param {import('weir-rtc').RTCPeerConnection} pc */
export function createTransfer(pc) {
  const HIGH_WATER_BYTES = 1024 * 1024;
  const REFILL_MS = 10;
  const SMALL_EVERY_MS = 50;
  /** The same in every process of a machine. */
  const nowMs = () => performance.timeOrigin + performance.now();

  const bulk = pc.createDataChannel('bulk', { negotiated: true, id: 0 });
  const small = pc.createDataChannel('small', { negotiated: true, id: 1 });
  bulk.binaryType = 'arraybuffer';

  let [messagesReceived, bytesReceived, damaged] = [0, 0, false];
  bulk.onmessage = ({ data }) => {
    const view = new DataView(/** @type {ArrayBuffer} */ (data));
    damaged ||= view.getUint32(0) !== messagesReceived++ || view.getUint32(4) !== view.byteLength;
    bytesReceived += view.byteLength;
  };
  /** @type {number[]} */
  const delaysMs = [];
  small.onmessage = ({ data }) => delaysMs.push(nowMs() - Number(data));

  return {
    /** Polls, because wrtc never fires `bufferedamountlow`. */
    async startSending(messageBytes = 16 * 1024) {
      while (bulk.readyState !== 'open') await new Promise((resolve) => setTimeout(resolve, 10));
      let number = 0;
      setInterval(() => {
        const room = (HIGH_WATER_BYTES - bulk.bufferedAmount) / messageBytes;
        for (let count = 0; count < room; count++) {
          const view = new DataView(new ArrayBuffer(messageBytes));
          view.setUint32(0, number++);
          view.setUint32(4, messageBytes);
          bulk.send(new Uint8Array(view.buffer));
        }
      }, REFILL_MS);
    },

    startSmallMessages() {
      setInterval(() => small.send(String(nowMs())), SMALL_EVERY_MS);
    },

    bytesReceived() {
      if (damaged) throw new Error('A message arrived cut short or out of order');
      return bytesReceived;
    },

    delaysMs: () => delaysMs,
  };
}
