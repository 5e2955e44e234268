"""Waits for news, and sleeps meanwhile if the bus is silent."""

from array import array

from machine import idle, mem32
from uctypes import addressof

from maxi import clock, node
from maxi.link.symbols import FIRST_CODE, POSITIONS, RING_WORDS
from maxi.native import const, micropython, ptr16, ptr32
from maxi.rp2 import pins as gpio
from maxi.rp2 import registers, sender
from pio.transmitter import HALTED_FLAG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.rp2.board import PicoBoard
    from maxi.rp2.line import PioLine

_NAP_US = const(1000)  # `machine.idle` returns at an interrupt, or after this long
_LONGEST_SPIN_US = const(10_000)  # viper never runs MicroPython's scheduler
_QUIET_US = const(300)  # longer than a byte at 125k
_POLL_US = const(250)
_LONGEST_UNREAD = const(64)  # so that a telegram without an end is noticed

# The places in the state.
_POSITION = const(0)  # in the ring, of the first word that has not been looked at
_REPORTED = const(1)  # the same, when the line last was news
_BUSY_US = const(2)  # when the line last did anything
_LAST_POLL_US = const(3)
_GPIOS = const(4)
_IDLE = const(5)
_IDLE_AND_HIGH = const(6)
_TIMER = const(
    7
)  # this and the next eight are addresses, which as literals would be slow long ints
_COUNTDOWN = const(8)
_RING = const(9)
_PINS = const(10)
_SENDER = const(11)
_ENABLES = const(12)
_GPIO_IN = const(13)
_PIO = const(14)
_DMA = const(15)
_EDGES = const(16)  # what it has set in each of the four registers at _ENABLES


class Waiter:
    """The edge interrupts have no Python handler, and are on only while the core sleeps.

    On a busy bus it never sleeps, so no telegram pays for an interrupt. On a slow one it sleeps
    between bytes too, and the idle pin wakes it 1T after a telegram's end.
    """

    def __init__(self, line: "PioLine", board: "PicoBoard", line_pins: "dict[str, int]") -> None:
        self._owners = (line, board)  # of the buffers, which must outlive their addresses
        idle_gpio = line_pins["idle"]
        words = [0] * _IDLE + [1 << idle_gpio, 1 << idle_gpio | 1 << line_pins["hold"]]
        words.append(registers.TIMER_LOW)
        words += [addressof(each) for each in (line.countdown, line.ring, board.state, line.state)]
        words += [registers.IO_PROC0_INTE0, registers.SIO_GPIO_IN]
        words += [registers.PIO1_BASE, registers.DMA_BASE, 0, 0, 0, 0]
        self._state = array("I", words)

    @micropython.viper
    def wait(self, clock_words: object, news: int) -> int:
        """Add the kinds of news that there are to `news`, as `Node.attend` takes it.

        It waits only while there are none, and sets the clock.
        """
        state = ptr32(self._state)
        time = ptr32(clock_words)
        pins = ptr32(state[_PINS])
        attempt = ptr32(state[_SENDER])
        ring = ptr16(state[_RING])
        pio = ptr32(state[_PIO])
        wrap = int(clock.WRAP)
        began = ptr32(state[_TIMER])[0]
        may_sleep = False
        while True:
            now = ptr32(state[_TIMER])[0] & wrap
            left = (time[int(clock.NEXT)] - now - 1) & wrap
            if left >= int(clock.HALF):
                news |= int(node.TIMERS)

            # A keypad's scan reads the pins too, so compare them with both last looks.
            gpios = ptr32(state[_GPIO_IN])[0]
            if ((gpios ^ state[_GPIOS]) | (gpios ^ pins[int(gpio.SEEN)])) & pins[int(gpio.WATCHED)]:
                news |= int(node.PINS)
            if (gpios ^ state[_GPIOS]) & state[_IDLE]:
                state[_BUSY_US] = now
            state[_GPIOS] = gpios
            if pins[int(gpio.IS_POLLED)] and (now - state[_LAST_POLL_US]) & wrap >= _POLL_US:
                state[_LAST_POLL_US] = now
                news |= int(node.PINS)

            position = state[_POSITION]
            unread = (0 - ptr32(state[_COUNTDOWN])[0] - position) & (int(POSITIONS) - 1)
            if unread:
                state[_POSITION] = position + unread
                state[_BUSY_US] = now
                if state[_POSITION] - state[_REPORTED] > _LONGEST_UNREAD:
                    unread = 1
                else:
                    while unread and ring[position & (int(RING_WORDS) - 1)] & int(FIRST_CODE):
                        position += 1
                        unread -= 1
                if unread:
                    state[_REPORTED] = state[_POSITION]
                    news |= int(node.LINE)

            if attempt[int(sender.IS_PENDING)]:
                feed = ptr32(state[_DMA] + (attempt[int(sender.FEED)] << 2))
                unread = feed[int(registers.DMA_TRANS_COUNT)]
                unread += pio[int(registers.PIO_FLEVEL)] & int(registers.PIO_TX0_LEVEL)
                halted = pio[int(registers.PIO_IRQ)] & int(HALTED_FLAG)
                if halted or unread <= attempt[int(sender.BEHIND)]:
                    news |= int(node.LINE)
                state[_BUSY_US] = now
            elif attempt[int(sender.WANTS_HIGH_LINE)] and (
                gpios & state[_IDLE_AND_HIGH] == state[_IDLE_AND_HIGH]
            ):
                attempt[int(sender.WANTS_HIGH_LINE)] = 0
                news |= int(node.LINE)

            if news:
                break
            # An edge interrupt would clear the latches that catch pulses.
            if (
                left > _NAP_US
                and (now - state[_BUSY_US]) & wrap > _QUIET_US
                and not pins[int(gpio.CATCHING)]
            ):
                if may_sleep:
                    _nap()
                else:
                    may_sleep = True  # after one more look
                    self._enable_edges(pins[int(gpio.WATCHED)] | state[_IDLE])
            elif may_sleep or (now - began) & wrap > _LONGEST_SPIN_US:
                break
        if may_sleep:
            enables = ptr32(state[_ENABLES] + int(registers.CLEAR_ALIAS))
            for index in range(4):
                enables[index] = state[_EDGES + index]
        time[int(clock.NOW)] = now
        return news

    def close(self) -> None:
        for index in range(4):
            address = registers.IO_PROC0_INTE0 + registers.CLEAR_ALIAS + 4 * index
            mem32[address] = self._state[_EDGES + index]

    @micropython.viper
    def _enable_edges(self, gpios: int) -> object:
        """Through the registers' aliases, since a script may have interrupts of its own."""
        state = ptr32(self._state)
        enables = ptr32(state[_ENABLES] + int(registers.SET_ALIAS))
        both = int(registers.IO_EDGE_LOW) | int(registers.IO_EDGE_HIGH)
        for index in range(4):
            # Spread eight bits out, to one in every four.
            word = gpios >> (index << 3) & 0xFF
            word = (word | word << 12) & 0x000F000F
            word = (word | word << 6) & 0x03030303
            word = (word | word << 3) & 0x11111111
            enables[index] = state[_EDGES + index] = word * both
        return None


def _nap() -> None:
    """`idle` does not run the scheduler, which serves USB, but each jump in bytecode does."""
    for _ in range(1):
        idle()
