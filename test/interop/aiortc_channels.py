"""test/support/channel-end.mjs, for aiortc."""

from aiortc import RTCConfiguration, RTCPeerConnection, RTCSessionDescription
from aiortc_server import serve


def numbered(number, size):
    return number.to_bytes(4, "big") + size.to_bytes(4, "big") + bytes([number % 251]) * (size - 8)


class ChannelEnd:
    def __init__(self):
        # An empty list, since the default is a public STUN server.
        self.pc = RTCPeerConnection(RTCConfiguration(iceServers=[]))
        self.channels, self.sent, self.received = {}, {}, {}
        self.pc.on("datachannel", self.watch)

    def watch(self, channel):
        label = channel.label
        self.channels[label], self.sent[label], self.received[label] = channel, 0, []

        def note(message):
            number = int.from_bytes(message[:4], "big")
            self.received[label].append(number if message == numbered(number, len(message)) else -1)

        channel.on("message", note)

    async def open(self, label, options):
        self.watch(self.pc.createDataChannel(label, **options))

    async def describe(self, offer):
        if offer:
            await self.accept(offer)
        await self.pc.setLocalDescription(await (self.pc.createAnswer() if offer else self.pc.createOffer()))
        return {"type": self.pc.localDescription.type, "sdp": self.pc.localDescription.sdp}

    async def accept(self, description):
        await self.pc.setRemoteDescription(RTCSessionDescription(**description))

    async def send(self, messages):
        for label, size in messages:
            self.channels[label].send(numbered(self.sent[label], size))
            self.sent[label] += 1

    async def closeChannel(self, label):
        self.channels[label].close()

    async def report(self):
        return {
            label: {"state": channel.readyState, "sent": self.sent[label], "received": self.received[label]}
            for label, channel in self.channels.items()
        }


serve(ChannelEnd)
