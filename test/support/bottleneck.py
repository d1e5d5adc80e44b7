"""Joins two network namespaces by a link with a rate, a drop-tail queue and a delay.

It carries IP packets between two TUN devices, so the kernel's own TCP can share it.
Usage: bottleneck.py BITRATE DELAY_MS QUEUE_MS PID PID. Each namespace gets a device `uplink`.
"""

import fcntl
import os
import select
import struct
import subprocess
import sys
import time
from collections import deque

TUNSETIFF, IFF_TUN, IFF_NO_PI = 0x400454CA, 0x0001, 0x1000


def open_device(pid: str) -> int:
    device = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", b"uplink", IFF_TUN | IFF_NO_PI))
    subprocess.run(["ip", "link", "set", "uplink", "netns", pid], check=True)
    return device


def carry(devices: list[int], bitrate: float, delay: float, queue: float) -> None:
    on_the_way: list[deque[tuple[float, bytes]]] = [deque(), deque()]
    busy_until = [0.0, 0.0]
    while True:
        due = min((packets[0][0] for packets in on_the_way if packets), default=time.monotonic() + 1)
        readable, _, _ = select.select([*devices, sys.stdin], [], [], max(due - time.monotonic(), 0))
        if sys.stdin in readable:
            return
        now = time.monotonic()
        for side, packets in enumerate(on_the_way):
            if devices[side] in readable:
                packet = os.read(devices[side], 65536)
                if busy_until[side] - now <= queue:
                    busy_until[side] = max(busy_until[side], now) + 8 * len(packet) / bitrate
                    packets.append((busy_until[side] + delay, packet))
            while packets and packets[0][0] <= now:
                try:
                    os.write(devices[1 - side], packets.popleft()[1])
                except OSError:  # the other end is not up yet
                    pass


devices = [open_device(pid) for pid in sys.argv[4:6]]
print("ready", flush=True)
carry(devices, float(sys.argv[1]), float(sys.argv[2]) / 1000, float(sys.argv[3]) / 1000)
