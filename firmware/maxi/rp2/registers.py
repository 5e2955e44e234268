"""The few RP2040 registers that MicroPython has no call for, and help with DMA."""

from array import array

import rp2
from uctypes import addressof

from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PIO0_RXF1 = 0x50200024
PIO1_TXF0 = 0x50300010
PIO1_IRQ = 0x50300030
PIO1_SM0_ADDR = 0x503000D4
PIO1_FIRST_MACHINE = const(4)
DREQ_PIO0_RX1 = const(5)
DREQ_PIO1_TX0 = const(8)

DMA_BASE = 0x50000000
DMA_CHANNEL_BYTES = const(0x40)
DMA_TRANS_COUNT = const(2)  # in words, as `DMA.registers` counts
DMA_TRANS_COUNT_TRIGGER = const(7)
DMA_READ_ADDR_TRIGGER = const(15)
DMA_HALFWORDS = const(1)

SIO_GPIO_IN = 0xD0000004

# Four bits a pin, eight pins a register.
IO_PROC0_INTE0 = 0x40014100
IO_EDGE_LOW = const(0b0100)
IO_EDGE_HIGH = const(0b1000)


def dma_channel() -> "Any":
    """An `rp2.DMA`, untyped because the stubs lack its register attributes."""
    return rp2.DMA()


def reload_by(reload: "Any", channel: "Any", register: int, value: object) -> None:
    """Set `reload` up to restart `channel`, by writing the word in `value` to a trigger."""
    reload.config(
        read=value,
        write=DMA_BASE + channel.channel * DMA_CHANNEL_BYTES + 4 * register,
        count=1,
        ctrl=reload.pack_ctrl(inc_read=False, inc_write=False),
    )


def aligned_halfwords(count: int) -> "tuple[memoryview, int]":
    """Zeros on a multiple of their size, as a DMA ring must be, and their address.

    The heap has no aligned allocation, so this takes twice the room.
    """
    arena = array("H", bytearray(4 * count))
    first = -addressof(arena) % (2 * count) // 2
    return memoryview(arena)[first : first + count], addressof(arena) + 2 * first


def ring_size(halfwords: int) -> int:
    """For DMA's control word: the ring's bytes as a power of 2."""
    return len(bin(halfwords)) - len("0b")
