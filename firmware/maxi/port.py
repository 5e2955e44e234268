"""What a port hands to the core. Only type checkers read this file, and no image holds it."""

from array import array
from collections.abc import Callable
from typing import Any, Protocol

from maxi.native import Memory


class Line(Protocol):
    """The bit engine. It keeps every deadline on the line by itself, however late it is called."""

    @property
    def ring(self) -> object:
        """`RING_WORDS` halfwords that fill with symbols, as `maxi.link.symbols` describes."""

    @property
    def countdown(self) -> Memory:
        """One word, which falls by 1 for each halfword put in the ring, modulo `POSITIONS`."""

    def send(self, line_bytes: bytearray, length: int, header_length: int, priority: int) -> object:
        """Make one attempt at a scrambled telegram, at the next start bit.

        Only while no attempt is pending. A telegram that is all header is a poll.
        """

    def send_next(
        self, line_bytes: bytearray, length: int, header_length: int, priority: int
    ) -> bool:
        """Like `send`, right behind the pending attempt, if that is `SENT`. False if it cannot.

        Once `outcome` has said `SENT`, this is the pending attempt. Any other outcome drops it.
        """

    def pull_low(self) -> bool:
        """If the line is idle and high, begin an attempt at a lone start bit, and say so."""

    def outcome(self) -> int:
        """How the last attempt ended: `maxi.link.symbols.PENDING`, `SENT`, `LOST` or `SHORTED`."""

    def bits_sent(self) -> int:
        """How many bits after the priority bit an attempt got through before it was `LOST`."""

    def offer(self, local: int, line_bytes: bytearray, length: int, header_length: int) -> bool:
        """Complete every telegram that begins with this header, until `withdraw`.

        There is one offer for each value of the local bit, and an earlier one must have been
        withdrawn. False means that it may still be on the line, and nothing has changed.
        """

    def withdraw(self) -> object:
        """End both offers. A poll that is within 5 bits of its end may still get its answer."""

    def trim(self) -> None:
        """Give back the memory that long telegrams have taken, unless an attempt is pending."""

    def set_speed(self, speed: int) -> None:
        """A change ends the offers, and a pending attempt is `LOST`."""


class Storage(Protocol):
    """One small file that outlasts a power cut. Both methods may raise `OSError`."""

    def read(self) -> bytes | None:
        """None if nothing was ever written."""

    def write(self, content: bytes) -> None:
        """Whenever the power fails, a later `read` gives the old content or the new."""


# The storage of a name.
Files = Callable[[str], Storage]


class Modulator(Protocol):
    def show(self, duties: "array[int]") -> object:
        """A duty for each of the 9 outputs, where 2 ** bits is steadily high."""

    def beeper(self, output: int) -> Callable[[int], None]:
        """A switch for a tone on this output and, in opposite phase, on the next."""


class Strip(Protocol):
    """WS2812 or SK6812 pixels on output 0."""

    frame: bytearray  # the bytes in their order on the wire. Change it only when `is_ready`.

    def is_ready(self) -> bool:
        """Whether the last frame of any of the node's strips has been sent and shown."""

    def send(self) -> None: ...


class Spi(Protocol):
    def exchange(self, data: bytearray, bits: int, answer: bytearray | None) -> None:
        """Send the first bits of `data`, the top one first, and put input 0's in `answer`."""


class Uart(Protocol):
    """On input 0 and output 0."""

    def waiting(self) -> int:
        """How many words can be read, or -1 once after some were lost."""

    def read(self) -> int:
        """A byte, with its stop bit above it. A break is all zeros."""

    def write(self, telegram: bytearray, length: int) -> bool:
        """Send the bytes and a break, if there is room for them."""

    def advance(self) -> None:
        """Call it often. A new speed takes effect here, once all has been sent (§1.11)."""

    def invert(self, serial_in: int, serial_out: int) -> None: ...


class Dmx(Protocol):
    """A DMX512 receiver on input 0."""

    @property
    def ring(self) -> object:
        """Halfwords that fill with slots, as `maxi.objects.modem.dmx` describes."""

    @property
    def countdown(self) -> Memory:
        """As a `Line`'s."""


class Usb(Protocol):
    def read(self, text: bytearray, size: int) -> int:
        """Put up to `size` of the bytes that have come in `text`, and give their count."""

    def write(self, text: bytearray, start: int, length: int) -> bool:
        """False if it has no room. With room for fewer than `length` bytes, it blocks."""


class Pins(Protocol):
    """One object's 8 inputs and 9 outputs (Max-i 16.1 layer 7).

    An input that is not connected is low, and an output that is not connected takes any level.
    Until `release`, asking again for a modulator, converter, UART, DMX or strip gives the running
    one. The last four raise `OSError` if something else has the state machine that they need.
    """

    connected_inputs: int  # masks, where bit n is pin n
    connected_outputs: int

    def read(self) -> int:
        """The inputs, unfiltered: bit n is input n."""

    def write(self, output: int, high: int) -> None:
        """Set a Boolean output."""

    def switch(self, outputs: int, highs: int) -> object:
        """Set a mask of Boolean outputs, all at the same moment."""

    def catch_pulses(self, number: int) -> None:
        """Make `read` show a change of an input that has had a pulse since the last `read`."""

    def modulator(self, outputs: int, bits: int, inverted: int) -> Modulator:
        """Pulses on a mask of outputs, of which a mask shows the complement."""

    def spi(self, mode: int, speed: int, selects: bool, data_out: int) -> Spi:
        """The clock is output 4. If it `selects`, output 5 is low during a transfer."""

    def uart(self, speed: int) -> Uart: ...

    def dmx(self, words: int) -> Dmx:
        """With a ring of so many words, a power of 2."""

    def strip(self, length: int) -> Strip:
        """With a frame of so many bytes. `release` darkens it."""

    def usb(self) -> Usb: ...

    def converter(self, clock_hz: int, gate: int) -> Callable[[], int]:
        """Clock input 0 to outputs 4 and 5. The function gives each gate's highs once, else -1."""

    def adc(self, channel: int) -> Callable[[], int]:
        """A function that reads one of the chip's analog inputs, where 65536 is the supply."""

    def release(self) -> None:
        """Stop all of that, and make every output a low Boolean one."""


class I2c(Protocol):
    """Each call is a whole transfer. It raises `OSError` at once if that fails."""

    def write(self, address: int, data: bytes) -> None: ...

    def read(self, address: int, count: int) -> bytes: ...


class OneWire(Protocol):
    def reset(self) -> bool:
        """Whether a chip answers. A wire that is held low is no answer."""

    def read_bit(self) -> int: ...

    def write_bit(self, bit: int) -> None: ...

    def read_byte(self) -> int: ...

    def write_byte(self, byte: int) -> None: ...


class Recorder(Protocol):
    """Samples a pulled-up pin into a ring of half a second, even while the CPU is stopped."""

    hz: int
    high: int  # the bit of a sample that has the level
    ring: bytearray  # a power of 2 long

    def position(self) -> int:
        """Where the next sample will go."""


class Board(Protocol):
    def pins(self, options: dict[str, Any]) -> Pins:
        """Once for each user of pins, before any asks for a modulator.

        The options `inputs` and `outputs` list its GPIOs, with None for a pin that is not
        connected. Without them it gets those of the board file.
        """

    def i2c(self, sda: int, scl: int) -> I2c: ...

    def one_wire(self, gpio: int) -> OneWire: ...

    def analog(self, gpio: int) -> Callable[[], int]:
        """As `Pins.adc`."""

    def recorder(self, gpio: int) -> Recorder: ...
