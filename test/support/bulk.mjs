const MESSAGE_BYTES = 16 * 1024;
const BACKLOG_BYTES = 1024 * 1024;

/** The calls of a sender in `shared-link-cases.mjs` for a channel that always has more to send. */
export function bulkCalls(pc) {
  let channel;
  return {
    addBulk: () => void (channel = pc.createDataChannel('bulk')),
    // Polls, because wrtc never fires `bufferedamountlow`.
    startBulk() {
      setInterval(() => {
        const room = (BACKLOG_BYTES - channel.bufferedAmount) / MESSAGE_BYTES;
        for (let count = 0; count < room; count++) channel.send(new Uint8Array(MESSAGE_BYTES));
      }, 50);
    },
  };
}
