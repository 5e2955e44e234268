"""A `maxi.port.Recorder`: a DMA channel copies a GPIO's status into a ring, at a timer's pace."""

from machine import Pin, freq, mem32
from uctypes import bytearray_at

from maxi.native import const
from maxi.rp2 import registers

_SAMPLES = const(1024)  # 524 ms, and an erase takes 400 ms at worst
_SLOWEST = const(0xFFFF)  # cycles from one sample to the next
_TRANSFERS = const(0x0FFFFFFF)


class Recorder:
    def __init__(self, gpio: int) -> None:
        Pin(gpio, Pin.IN, Pin.PULL_UP)
        self.hz: int = freq() // _SLOWEST
        self.high = registers.IO_STATUS_PAD_BIT
        self._memory, address = registers.aligned_halfwords(_SAMPLES // 2)
        self.ring = bytearray_at(address, _SAMPLES)
        mem32[registers.DMA_TIMER0] = 1 << 16 | _SLOWEST
        self._channel = channel = registers.dma_channel()
        channel.config(
            read=registers.gpio_status(gpio) + registers.IO_STATUS_PAD_BYTE,
            write=address,
            count=_TRANSFERS,
            ctrl=channel.pack_ctrl(
                size=registers.DMA_BYTES,
                inc_read=False,
                ring_sel=True,
                ring_size=registers.ring_size(_SAMPLES // 2),
                treq_sel=registers.DREQ_TIMER0,
            ),
            trigger=True,
        )

    def position(self) -> int:
        channel = self._channel
        if channel.count < _TRANSFERS - _SAMPLES:
            # Renew the count, which would run out in 38 hours. It goes on from where it is.
            channel.active(False)
            channel.active(True)
        return int(channel.write) % _SAMPLES

    def close(self) -> None:
        self._channel.close()
