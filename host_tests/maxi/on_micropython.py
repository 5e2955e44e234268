"""Runs under MicroPython's unix port: a node, with its heap locked, lives through a script.

The script is JSON: attributes, and steps of [microseconds, inputs, ring words]. What the node
sent, and its outputs after each step, are printed as JSON.
"""

import json
import sys
from array import array

import micropython

from maxi.attributes import factory
from maxi.link import symbols
from maxi.node import Node


class Port:
    def __init__(self):
        self.ring = array("H", bytes(2 * symbols.RING_WORDS))
        self.countdown = array("I", [symbols.POSITIONS])
        self.inputs = 0
        self.outputs = [0] * 9
        self.sent = bytearray(500)
        self.sent_length = 0

    def send(self, line_bytes, length, header_length, priority):
        for index in range(length):
            self.sent[self.sent_length + index] = line_bytes[index]
        self.sent_length += length

    def outcome(self):
        return symbols.SENT

    def offer(self, local, line_bytes, length, header_length):
        return True

    def withdraw(self):
        pass

    def set_speed(self, speed):
        pass

    def read(self):
        return self.inputs

    def write(self, output, high):
        self.outputs[output] = 65535 * high

    def dim(self, output, duty):
        self.outputs[output] = duty


def main():
    with open(sys.argv[1]) as file:
        script = json.load(file)
    port = Port()
    node = Node(factory.from_document(script["device"]), port, port, 0)
    outputs = []
    for now_us, port.inputs, words in script["steps"]:
        for word in words:
            port.ring[-port.countdown[0] % symbols.RING_WORDS] = word
            port.countdown[0] -= 1
        micropython.heap_lock()
        try:
            while not node.step(now_us):
                pass
        finally:
            micropython.heap_unlock()
        outputs.append(list(port.outputs))
    counters = node.link.counters.__dict__
    sent = port.sent[: port.sent_length].hex()
    print(json.dumps({"sent": sent, "outputs": outputs, "counters": counters}))


main()
