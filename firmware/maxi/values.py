"""Published values that are no objects: a sensor's and a script's. They have no attributes."""

from maxi.link.sender import ANSWER
from maxi.native import const, micropython
from maxi.objects.publisher import headers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.network import NetworkObject
    from maxi.clock import Clock, Timer
    from maxi.link.link import Link
    from maxi.link.message import Message

_UNSIGNED = const(0x80)  # in a signature
_NIBBLE_BITS = const(4)

# The telegrams that a value can owe. The first two are `1 << local bit`.
_GLOBAL_ANSWER = const(1)
_LOCAL_ANSWER = const(2)
_EVENT = const(4)

_RETRY_MS = const(50)


class Outbox:
    """Lets a node's values into the send queue one at a time, so that any number may be due."""

    def __init__(self, link: "Link", clock: "Clock", network: "NetworkObject") -> None:
        self.link = link
        self.clock = clock
        self._network = network
        self._owing: list[PlainValue] = []  # in the order of their turns
        self._on_its_way: PlainValue | None = None
        self._kind = 0  # of that telegram
        self._timer = clock.timer(self._send_next)
        self._done = self._on_done  # binding a method allocates

    def add(self, value: "PlainValue", kinds: int) -> None:
        """Note that a value owes these telegrams."""
        if not value.owed:
            self._owing.append(value)
        value.owed |= kinds
        if self._on_its_way is None and not self._timer.running:
            self._timer.start_us(1)  # not in the same turn of the main loop as a measurement

    @micropython.native
    def _send_next(self) -> None:
        """As native code, it takes no frame from the heap."""
        if not self.link.sender.has_room():
            self._timer.start_ms(_RETRY_MS)
            return
        while self._owing:
            value = self._owing.pop(0)
            owed, value.owed = value.owed, 0
            if value.count is not None and self._network.is_trusted:
                self._on_its_way, self._kind = value, owed & -owed
                if owed != self._kind:
                    self.add(value, owed - self._kind)
                value.send(self._kind, self._done)
                return

    def _on_done(self, sent: bool) -> None:
        if not sent and self._kind == _EVENT and self._on_its_way is not None:
            self.add(self._on_its_way, _EVENT)
        self._on_its_way = None
        if self._owing:
            self._timer.start_ms(0 if sent else _RETRY_MS)


class PlainValue:
    """A number as the bits of a data type, and the telegrams that carry the newest one."""

    def __init__(self, outbox: Outbox, identifier: bytes, signature: int, bits: int) -> None:
        """`bits` is 4 for Boolean values, and 20 or 36 for FIX and RAW."""
        self.identifier = identifier
        self.signature = signature
        self.count: int | None = None  # in steps of its last bit, or None while it is not valid
        self.owed = 0  # the outbox keeps it
        self._outbox = outbox
        self._data = data = bytearray(bits // 8)
        self._nibble = bytearray(1)  # viper reaches an item soonest
        self._headers = headers(identifier)
        signed = int(bits > _NIBBLE_BITS and not signature & _UNSIGNED)
        exponent = ((signature >> 12) ^ 0x80) - 0x80
        self._scale: float = 2 ** (bits - signed - exponent) if data else 1
        self._lowest = -signed << bits - 1
        self._end = self._lowest + (1 << bits)

    def number(self) -> "float | None":
        return None if self.count is None else self.count / self._scale

    def encode(self, number: float) -> int:
        """For a value of 20 or 36 bits. Gives the last 4."""
        self._take(round(number * self._scale), number)
        return self._nibble[0]

    def decode(self, message: "Message") -> float:
        """For a value of 4 or 20 bits. Of a longer message it takes the first 20."""
        if not (self._data and message.size):
            return message.nibble
        data = message.data
        count = (
            data[0] << 12 | data[1] << 4 | (message.nibble if message.size == 2 else data[2] >> 4)
        )
        return (count if count < self._end else count + 2 * self._lowest) / self._scale

    def answer(self, poll: "Message") -> None:
        self._outbox.add(self, _GLOBAL_ANSWER << poll.first_bit)

    @micropython.native
    def send(self, kind: int, done: object) -> None:
        """For the outbox."""
        sender, data = self._outbox.link.sender, self._data
        header = self._headers[kind == _LOCAL_ANSWER]
        flags = 0 if kind == _EVENT else ANSWER
        sender.send_message(header, self.signature, self._nibble[0], data, len(data), flags, done)

    @micropython.native
    def _take(self, count: int, number: float) -> None:
        if not self._lowest <= count < self._end:
            _refuse(number)
        self.count, self._nibble[0] = count, count & 0xF
        data = self._data
        size = len(data)
        for index in range(size):
            data[index] = count >> 8 * (size - index) - _NIBBLE_BITS & 0xFF


class Value(PlainValue):
    """A measured one. It says nothing while it is not valid (§2.6)."""

    def __init__(
        self,
        outbox: Outbox,
        identifier: bytes,
        signature: int,
        bits: int,
        change: float = 0,
        heartbeat_ms: int = 0,
    ) -> None:
        """It is published when it has moved by `change` from what was last published."""
        super().__init__(outbox, identifier, signature, bits)
        self.watcher: Timer | None = None  # runs after each measurement, outside the driver
        self._change = max(1, round(change * self._scale))
        self._published: int | None = None
        self._heartbeat_ms = heartbeat_ms
        self._heartbeat = outbox.clock.timer(self.publish)
        outbox.link.listen_for_polls(identifier, self.answer)

    def set(self, number: float, divisor: int = 0) -> None:
        """A Pico's floats have 24 bits. A whole number over a `divisor` keeps all 36."""
        scaled = number * self._scale
        count = int(scaled // divisor) if divisor else round(scaled)
        self._take(count, number)
        is_overdue = self._heartbeat_ms and not self._heartbeat.running
        if self._published is None or is_overdue or abs(count - self._published) >= self._change:
            self.publish()
        if self.watcher:
            self.watcher.start_us(1)

    def corrected(self, number: float, offset: float) -> float:
        """An offset stops at the ends of the data type, as 0 lx does. Nonsense stays nonsense."""
        lowest, highest = self._lowest / self._scale, (self._end - 1) / self._scale
        return min(max(number + offset, lowest), highest) if lowest <= number <= highest else number

    def invalidate(self) -> None:
        self.count = self._published = None

    def publish(self) -> None:
        self._outbox.add(self, _EVENT)

    def send(self, kind: int, done: object) -> None:
        if kind == _EVENT:
            self._published = self.count
            if self._heartbeat_ms:
                self._heartbeat.start_ms(self._heartbeat_ms)
        PlainValue.send(self, kind, done)


def four_bits(number: float) -> int:
    if not -1 < number < 16:
        _refuse(number)
    return int(number)


def _refuse(number: float) -> None:
    raise ValueError(f"{number} is out of its data type's range")
