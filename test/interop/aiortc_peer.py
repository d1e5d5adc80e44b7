"""An aiortc peer that sends a tone and a picture, decodes what it receives, and echoes messages."""

import asyncio
import math
from array import array

from aiortc import RTCConfiguration, RTCPeerConnection, RTCSessionDescription
from aiortc.mediastreams import AudioStreamTrack, MediaStreamError, VideoStreamTrack
from aiortc_server import serve

TONE_HZ = 500


class Tone(AudioStreamTrack):
    async def recv(self):
        frame = await super().recv()
        step = 2 * math.pi * TONE_HZ / frame.sample_rate
        wave = (int(10000 * math.sin(step * (frame.pts + n))) for n in range(frame.samples))
        frame.planes[0].update(array("h", wave).tobytes())
        return frame


class Peer:
    def __init__(self):
        # An empty list, since the default is a public STUN server.
        self.pc = RTCPeerConnection(RTCConfiguration(iceServers=[]))
        self.decoded = {"audio": {"frames": 0}, "video": {"frames": 0}}
        self.readers = []
        self.pc.addTrack(Tone())
        self.pc.addTrack(VideoStreamTrack())
        self.pc.on("datachannel", self.echo)
        self.pc.on("track", lambda track: self.readers.append(asyncio.create_task(self.read(track))))

    def echo(self, channel):
        channel.on("message", channel.send)

    async def read(self, track):
        seen = self.decoded[track.kind]
        try:
            while True:
                frame = await track.recv()
                seen["frames"] += 1
                if track.kind == "video":
                    seen.update(width=frame.width, height=frame.height)
                else:
                    left = array("h", bytes(frame.planes[0]))[: 2 * frame.samples : 2]
                    rises = sum(a < 0 <= b for a, b in zip(left, left[1:]))
                    seen["frequency"] = rises * frame.sample_rate / frame.samples
        except MediaStreamError:
            pass

    async def describe(self, description):
        await self.pc.setLocalDescription(description)
        return {"type": self.pc.localDescription.type, "sdp": self.pc.localDescription.sdp}

    async def offer(self):
        self.echo(self.pc.createDataChannel("chat"))
        return await self.describe(await self.pc.createOffer())

    async def answer(self, offer):
        await self.accept(offer)
        return await self.describe(await self.pc.createAnswer())

    async def accept(self, description):
        await self.pc.setRemoteDescription(RTCSessionDescription(**description))

    async def report(self):
        return self.decoded


serve(Peer)
