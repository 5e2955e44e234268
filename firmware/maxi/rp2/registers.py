"""The few RP2040 registers that MicroPython has no call for, and the DMA request numbers."""

import rp2

from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

PIO0_RXF1 = 0x50200024
PIO1_TXF0 = 0x50300010
PIO1_IRQ = 0x50300030
DREQ_PIO0_RX1 = const(5)
DREQ_PIO1_TX0 = const(8)

DMA_BASE = 0x50000000
DMA_CHANNEL_BYTES = const(0x40)
DMA_TRANS_COUNT = const(2)  # in words, as `DMA.registers` counts
DMA_TRANS_COUNT_TRIGGER = const(7)
DMA_HALFWORDS = const(1)

SIO_GPIO_IN = 0xD0000004

# Four bits a pin, eight pins a register.
IO_PROC0_INTE0 = 0x40014100
IO_EDGE_LOW = const(0b0100)
IO_EDGE_HIGH = const(0b1000)


def dma_channel() -> "Any":
    """An `rp2.DMA`, untyped because the stubs lack its register attributes."""
    return rp2.DMA()
