"""test/support/channel-end.mjs, for aiortc."""

import asyncio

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
        self.unblocker = asyncio.create_task(self.unblock())

    async def unblock(self):
        """After a timeout, aiortc 1.4 can count bytes as in flight when none are.

        It then sends nothing more, whoever its peer is."""
        while True:
            await asyncio.sleep(0.2)
            sctp = self.pc.sctp
            if sctp and sctp._flight_size and not sctp._sent_queue:
                sctp._flight_size = 0
                await sctp._transmit()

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
