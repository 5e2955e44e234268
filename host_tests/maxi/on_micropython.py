"""Runs under MicroPython's unix port: a node, with its heap locked, lives through a script.

The script is JSON: a device, and steps of [microseconds, inputs, ring words]. What the node
sent, and its outputs after each step, are printed as JSON.
"""

import json
import sys
from array import array

import micropython

from maxi.attributes.settings import NodeSettings
from maxi.link import symbols
from maxi.node import Node


class Port:
    connected_inputs, connected_outputs = 0xFF, 0x1FF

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

    def send_next(self, line_bytes, length, header_length, priority):
        return False

    def outcome(self):
        return symbols.SENT

    def offer(self, local, line_bytes, length, header_length):
        return True

    def withdraw(self):
        pass

    def set_speed(self, speed):
        pass

    def pins(self, options):
        return self

    def read(self):
        return self.inputs

    def write(self, output, high):
        self.outputs[output] = 65536 if high else 0

    def switch(self, outputs, highs):
        for output in range(9):
            if outputs >> output & 1:
                self.write(output, highs >> output & 1)

    def catch_pulses(self, number):
        pass

    def release(self):
        pass

    def modulator(self, outputs, bits, inverted):
        self.modulated = outputs
        return self

    def show(self, duties):
        for output in range(9):
            if self.modulated >> output & 1:
                self.outputs[output] = duties[output]

    def beeper(self, output):
        return lambda on: self.write(output, on)

    def spi(self, mode, speed, selects, data_out):
        return self

    def exchange(self, data, bits, answer):
        self.outputs[6] = data[0]
        if answer:
            answer[0] = 0x5A

    def converter(self, clock_hz, gate):
        return lambda: gate // 4

    def adc(self, channel):
        return lambda: 0x4000


class Usb:
    def __init__(self, typed):
        self.typed = typed.encode()
        self.printed = bytearray(500)
        self.length = self.taken = 0

    def read(self, text, size):
        count = min(size, len(self.typed) - self.taken)
        for index in range(count):
            text[index] = self.typed[self.taken + index]
        self.taken += count
        return count

    def write(self, text, start, length):
        for index in range(length):
            self.printed[self.length + index] = text[start + index]
        self.length += length
        return True


class NoStore:
    def __init__(self, name):
        pass

    def read(self):
        return None


def main():
    with open(sys.argv[1]) as file:
        script = json.load(file)
    port, usb = Port(), Usb(script["typed"])
    port.usb = lambda: usb
    node = Node(NodeSettings(script["device"], NoStore, b"1"), port, port, 0)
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
    result = {"sent": sent, "outputs": outputs, "counters": counters, "modules": list(sys.modules)}
    result["printed"] = usb.printed[: usb.length].decode()
    print(json.dumps(result))


if __name__ == "__main__":
    main()
