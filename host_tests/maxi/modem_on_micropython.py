"""Runs under MicroPython's unix port: a modem lives through the same traffic three times.

The script is JSON: a device, and steps of [microseconds, the host's words, ring words]. The first
round may make room for long telegrams, and in the others the heap is locked.
"""

import json
import sys
from array import array

import micropython
from on_micropython import NoStore, Port

from maxi.attributes.settings import NodeSettings
from maxi.link import symbols
from maxi.node import Node


class Host:
    """A UART, a USB port and a DMX512 receiver in one."""

    def __init__(self):
        self.ring = array("H", bytes(2 * 2048))
        self.countdown = array("I", [symbols.POSITIONS])
        self.taken = self.given = 0

    def waiting(self):
        return symbols.POSITIONS - self.countdown[0] - self.taken

    def read(self, text=None, size=0):
        if text:
            count = min(size, self.waiting())
            for index in range(count):
                text[index] = self.read()
            return count
        self.taken += 1
        return self.ring[(self.taken - 1) % len(self.ring)]

    def write(self, content, first, second=0):
        self.given += 1
        return True

    def advance(self):
        pass


def put(words, port):
    for word in words:
        port.ring[-port.countdown[0] % len(port.ring)] = word
        port.countdown[0] -= 1


def main():
    with open(sys.argv[1]) as file:
        script = json.load(file)
    port, host = Port(), Host()
    port.sent = bytearray(20_000)
    port.uart = port.dmx = lambda _: host
    port.usb = lambda: host
    node = Node(NodeSettings(script["device"], NoStore, b"1"), port, port, 0)
    for lap in range(3):
        port.sent_length = host.given = 0
        if lap:
            micropython.heap_lock()
        try:
            for now_us, words, heard in script["steps"]:
                put(words, host)
                put(heard, port)
                for _ in range(8):
                    while not node.step(10_000_000 * lap + now_us):
                        pass
        finally:
            if lap:
                micropython.heap_unlock()
    sent = port.sent[: port.sent_length].hex()
    print(json.dumps({"sent": sent, "given": host.given, "modules": list(sys.modules)}))


main()
