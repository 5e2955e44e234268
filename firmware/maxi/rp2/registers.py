"""The few registers that MicroPython has no call for, and help with DMA."""

import sys
from array import array

import rp2
from uctypes import addressof, bytearray_at

from maxi.link.symbols import RING_WORDS
from maxi.native import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_IS_RP2350 = "RP2350" in getattr(sys.implementation, "_machine", "")
_IO_BANK = 0x40028000 if _IS_RP2350 else 0x40014000
_WATCHDOG = 0x400D8000 if _IS_RP2350 else 0x40058000

# Added to a register's address, these make a write set or clear only the bits that are 1.
SET_ALIAS = const(0x2000)
CLEAR_ALIAS = const(0x3000)

PIO0_TXF0 = 0x50200010
PIO0_SM0_PINCTRL = 0x502000DC
PIO_MACHINE_BYTES = const(0x18)
PIO_OUT_COUNT_SHIFT = const(20)
PIO0_RXF1 = 0x50200024
PIO1_TXF0 = 0x50300010
PIO1_RXF0 = 0x50300020
PIO1_SM0_PINCTRL = 0x503000DC
PIO_ONE_OUT_AND_SET_PIN = const(1 << 26 | 1 << PIO_OUT_COUNT_SHIFT)
PIO_SET_BASE_SHIFT = const(5)
PIO1_SM0_ADDR = 0x503000D4
PIO1_FIRST_MACHINE = const(4)
DREQ_PIO0_TX0 = const(0)
DREQ_PIO0_RX1 = const(5)
DREQ_PIO1_TX0 = const(8)
DREQ_PIO1_RX0 = const(12)
DREQ_TIMER0 = const(0x3B)

# For viper: a block's registers with their aliases, and places among them in words.
PIO1_BASE = 0x50300000
PIO1 = bytearray_at(PIO1_BASE, 0x4000)
PIO_CTRL_SET = const(SET_ALIAS // 4)
PIO_CTRL_CLEAR = const(CLEAR_ALIAS // 4)
PIO_RESTART = const(1 << 4)
PIO_FLEVEL = const(3)
PIO_TX0_LEVEL = const(0xF)
PIO_TXF0 = const(4)
PIO_IRQ = const(12)
PIO_SM0_INSTR = const(54)

DMA_BASE = 0x50000000
DMA_CHANNEL_BYTES = const(0x40)
DMA = bytearray_at(DMA_BASE, 0x800)
DMA_ABORT = (0x464 if _IS_RP2350 else 0x444) // 4
DMA_BUSY = 1 << (26 if _IS_RP2350 else 24)
DMA_READ_ADDR = const(0)  # in words, as `DMA.registers` counts
DMA_TRANS_COUNT = const(2)
DMA_CTRL = const(4)
DMA_TRANS_COUNT_TRIGGER = const(7)
DMA_READ_ADDR_TRIGGER = const(15)
DMA_TIMER0 = DMA_BASE + (0x440 if _IS_RP2350 else 0x420)
DMA_BYTES = const(0)
DMA_HALFWORDS = const(1)

TIMER_LOW = (0x400B0000 if _IS_RP2350 else 0x40054000) + 0x28

SIO_GPIO_IN = 0xD0000004
SIO_GPIO_OUT = 0xD0000010
SIO_GPIO_OUT_XOR = 0xD0000028 if _IS_RP2350 else 0xD000001C
SIO_GPIO_OE_SET = 0xD0000038 if _IS_RP2350 else 0xD0000024

WATCHDOG_CTRL_CLEAR = _WATCHDOG + CLEAR_ALIAS
WATCHDOG_ENABLE = 1 << 30
WATCHDOG_REASON = _WATCHDOG + 0x08
WATCHDOG_TIMED_OUT = const(1)
WATCHDOG_SCRATCH4 = _WATCHDOG + 0x1C
WATCHDOG_ARMED = 0x6AB73121  # what the SDK leaves there when it starts the watchdog as such

# A GPIO's control word.
IO_PWM = const(4)
IO_SIO = const(5)
IO_PIO0 = const(6)
IO_PIO1 = const(7)
IO_INVERT_OUTPUT = 1 << (12 if _IS_RP2350 else 8)
IO_INVERT_INPUT = const(1 << 16)

# Where a GPIO's status word has the level at its pad. DMA cannot reach SIO, but it can this.
IO_STATUS_PAD_BYTE = const(2)
IO_STATUS_PAD_BIT = const(0b10)

# Four bits a pin, eight pins a register.
IO_INTR0 = _IO_BANK + (0x230 if _IS_RP2350 else 0xF0)
IO_PROC0_INTE0 = _IO_BANK + (0x248 if _IS_RP2350 else 0x100)
IO_EDGE_LOW = const(0b0100)
IO_EDGE_HIGH = const(0b1000)


def dma_channel() -> "Any":
    """An `rp2.DMA`, untyped because the stubs lack its register attributes."""
    return rp2.DMA()


def feed_fifo(channel: "Any", fifo: int, request: int, chain_to: int, is_urgent: bool) -> None:
    """Set a channel up to write halfwords to a machine. Chained to itself, it starts no other."""
    channel.config(
        write=fifo,
        ctrl=channel.pack_ctrl(
            size=DMA_HALFWORDS,
            inc_write=False,
            treq_sel=request,
            chain_to=chain_to,
            high_pri=is_urgent,
        ),
    )


def reload_by(reload: "Any", channel: "Any", register: int, value: object) -> None:
    """Set `reload` up to restart `channel`, by writing the word in `value` to a trigger."""
    reload.config(
        read=value,
        write=DMA_BASE + channel.channel * DMA_CHANNEL_BYTES + 4 * register,
        count=1,
        ctrl=reload.pack_ctrl(inc_read=False, inc_write=False),
    )


def aligned_halfwords(count: int) -> "tuple[memoryview, int]":
    """Memory on a multiple of its size, as a DMA ring must be, and its address.

    The heap has no aligned allocation, so a ring is cut from twice the room. Small ones are zeros.
    The one big one is the line's, for which the loader has usually found a place.
    """
    size = 2 * count
    if count < RING_WORDS:
        arena = array("H", bytearray(2 * size))
    else:
        # From a range, an array needs no second buffer to be made.
        arena = getattr(sys.modules["maxi"], "room_for_ring", None) or array("H", range(2 * count))
    first = -addressof(arena) % size // 2
    return memoryview(arena)[first : first + count], addressof(arena) + 2 * first


def ring_size(halfwords: int) -> int:
    """For DMA's control word: the ring's bytes as a power of 2."""
    return len(bin(halfwords)) - len("0b")


def gpio_status(gpio: int) -> int:
    return _IO_BANK + 8 * gpio


def gpio_control(gpio: int) -> int:
    return _IO_BANK + 4 + 8 * gpio


@micropython.viper
def take_edges(gpio: int) -> int:
    """Whether a pin has had an edge since the last call. The chip latches even the shortest."""
    latches = ptr32(int(IO_INTR0) + ((gpio >> 3) << 2))
    edges = latches[0] & ((IO_EDGE_LOW | IO_EDGE_HIGH) << ((gpio & 7) << 2))
    latches[0] = edges
    return 1 if edges else 0
