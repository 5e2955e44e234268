"""A port for the firmware without cable and edges: a test writes symbols straight into its ring.

That is fast enough for a million telegrams. No other file here knows how a node is put together.
"""

from array import array
from types import SimpleNamespace

from host_tests.faults.coding import descramble, scramble
from maxi import node as firmware
from maxi.attributes.settings import NodeSettings
from maxi.clock import Clock
from maxi.link import symbols
from maxi.link.link import Link
from maxi_tools.files import devices
from maxi_tools.sim.pins import SimPins

TELEGRAM_US = 600
SERIAL = "03200CCB"  # the identifier of every node here

_CODES = (symbols.UNDER_5T, symbols.OVER_7T)
_BYTES = [sum(_CODES[byte >> n & 1] << 2 * n for n in range(8)) for byte in range(256)]
_END = 0


def words(line, priority=0):
    """The ring's words for a telegram's scrambled bytes."""
    return [symbols.START_MARK << 2 | _CODES[priority], *map(_BYTES.__getitem__, line), _END]


def device(file=None, **keys):
    keys = {"speed": "250k", "serial": SERIAL} | keys
    return devices.load(file, keys) if file else devices.from_keys(keys, "a fault test")


class FedLine:
    """A `maxi.port.Line` on which every attempt wins, and no poll is completed."""

    def __init__(self):
        self.ring = array("H", bytes(2 * symbols.RING_WORDS))
        self.countdown = array("I", [symbols.POSITIONS])
        self.attempt = None

    def feed(self, words):
        ring, count = self.ring, self.countdown[0]
        for word in words:
            ring[-count % symbols.RING_WORDS] = word
            count = count - 1 or symbols.POSITIONS
        self.countdown[0] = count

    def send(self, line_bytes, length, header_length, priority):
        self.attempt = bytes(line_bytes[:length]), priority

    def send_next(self, line_bytes, length, header_length, priority):
        return False

    def outcome(self):
        return symbols.PENDING if self.attempt else symbols.SENT

    def pull_low(self):
        return False

    def offer(self, local, line_bytes, length, header_length):
        return True

    def withdraw(self):
        pass

    def trim(self):
        pass

    def set_speed(self, speed):
        self.speed = speed


class FedLink:
    """The link layer alone."""

    def __init__(self):
        self._line = FedLine()
        self.link = Link(self._line, Clock(0))

    def feed(self, words):
        self._line.feed(words)
        while self.link.step():
            pass

    def counts(self):
        counts = vars(self.link.counters) | {"foreign": self.link.receiver.foreign()}
        return {name: count for name, count in counts.items() if count}


class Memory:
    """A `maxi.port.Storage` that keeps all that was written."""

    def __init__(self, content=None):
        self.versions = [content]

    def read(self):
        return self.versions[-1]

    def write(self, content):
        self.versions.append(bytes(content))


class _WatchedPins(SimPins):
    def __init__(self, options, now_us):
        self.changes = []
        super().__init__(options, now_us, [])

    def write(self, output, high):
        before = self.output(output)
        super().write(output, high)
        if self.output(output) != before:
            self.changes.append(output)


class FedNode:
    """A whole node, from one power-up to the next cut."""

    def __init__(self, device, storage=None, now_us=0):
        self.now_us = now_us
        self.storage = storage or Memory()
        self.sent = []  # in plain hex; a test may clear it
        self._pins = _WatchedPins(device.options, lambda: self.now_us)
        self.changes = self._pins.changes  # the number of each Boolean output as it changes
        self.output = self._pins.output
        self._line = FedLine()
        settings = NodeSettings(device.document(), lambda _: self.storage, bytes(8))
        board = SimpleNamespace(pins=lambda _: self._pins)
        self._node = firmware.Node(settings, self._line, board, now_us % 2**30)
        self.counters = self._node.link.counters
        self._settle()

    def feed(self, words):
        self.now_us += TELEGRAM_US
        self._line.feed(words)
        self._settle()

    def hear(self, text):
        """Returns what the node sends at once."""
        known = len(self.sent)
        self.feed(words(scramble(text)))
        return self.sent[known:]

    def wait(self, time_us):
        end_us = self.now_us + time_us
        while (idle_us := self._settle()) and self.now_us < end_us:
            self.now_us = min(self.now_us + idle_us, end_us)

    def move_inputs(self, levels):
        for number in range(8):
            self._pins.set_input(number, bool(levels >> number & 1))
        self._settle()

    def usb(self, content):
        """Returns what the node has written to its USB port since the last call."""
        port = self._pins.host_usb
        port.arriving.extend(content)
        self._settle()
        written, port.written[:] = bytes(port.written), b""
        return written

    def _settle(self):
        line = self._line
        for _ in range(1000):
            idle_us = self._node.step(self.now_us % 2**30)
            if line.attempt:
                self.sent.append(descramble(line.attempt[0]))
                line.feed(words(*line.attempt))
                line.attempt = None
            elif idle_us:
                return idle_us
        raise AssertionError("the node does not come to rest")
