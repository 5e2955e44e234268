"""A ring of halfwords that DMA fills from a PIO machine for ever, without the CPU."""

from array import array

from maxi.link.symbols import POSITIONS
from maxi.rp2 import registers


class Ring:
    """`countdown` falls by 1 for each halfword, so it shows laps, as a write address could not."""

    def __init__(self, memory: "tuple[memoryview, int]", fifo: int, dreq: int) -> None:
        """`memory` is from `registers.aligned_halfwords`."""
        self.words, address = memory
        # When the count runs out, a second channel loads it again.
        self._count = array("I", [POSITIONS])
        self._fill = fill = registers.dma_channel()
        self._reload = reload = registers.dma_channel()
        registers.reload_by(reload, fill, registers.DMA_TRANS_COUNT_TRIGGER, self._count)
        fill.config(
            read=fifo,
            write=address,
            count=POSITIONS,
            ctrl=fill.pack_ctrl(
                size=registers.DMA_HALFWORDS,
                inc_read=False,
                ring_sel=True,
                ring_size=registers.ring_size(len(self.words)),
                treq_sel=dreq,
                chain_to=reload.channel,
                high_pri=True,
            ),
        )
        self.countdown = fill.registers[registers.DMA_TRANS_COUNT : registers.DMA_TRANS_COUNT + 1]

    def start(self) -> None:
        """Only once the machine is set up: until then, an earlier run's words lie in its FIFO."""
        self._fill.active(True)

    def close(self) -> None:
        self._reload.close()
        self._fill.close()
