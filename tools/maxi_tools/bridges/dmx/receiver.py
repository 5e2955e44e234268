"""What sACN and Art-Net have in common: frames that come by UDP.

The libraries only decode. Their own receivers run in threads that a damaged packet ends, and
sacn's listens on every interface on Linux, whatever it is told.
"""

import select
import socket
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

from maxi_tools.bridges.dmx.desks import Frame
from maxi_tools.errors import MaxiError

Sender = tuple[str, int]

_LONGEST_PACKET = 2048
_MOST_AT_ONCE = 500  # so that a flood cannot keep the bus waiting


class Receiver(ABC):
    NAME: ClassVar[str]
    PORT: ClassVar[int]
    UNIVERSES: ClassVar[range]
    TIMEOUT_S: ClassVar[float]  # of silence, after which a desk is lost

    def __init__(self, address: str, port: int, universes: Sequence[int]) -> None:
        self.address = address
        self.port = port
        self.universes = universes
        self._sockets: list[socket.socket] = []
        try:
            self._open()
        except OSError as error:
            self.close()
            raise MaxiError(
                f"cannot listen for {self.NAME} on {address}:{port}: {error.strerror}; "
                "use one of this computer's addresses, and a port that is free"
            ) from None

    def frames(self, timeout_s: float) -> Iterator[Frame]:
        """Wait for a packet, and then take all that have come."""
        for _ in range(_MOST_AT_ONCE):
            ready = select.select(self._sockets, [], [], timeout_s)[0]
            if not ready:
                return
            timeout_s = 0
            for each in ready:
                try:
                    packet, sender = each.recvfrom(_LONGEST_PACKET)
                except OSError:  # Windows reports a long packet, and an answer that bounced
                    continue
                frame = self._decode(packet, sender)
                if frame and frame.universe in self.universes:
                    yield frame

    def close(self) -> None:
        for each in self._sockets:
            each.close()

    def _open(self) -> None:
        self.port = self._bind(self.address).getsockname()[1]

    def _bind(self, address: str) -> socket.socket:
        made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._sockets.append(made)
        # A desk program on the same computer has the same port open.
        made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        made.setblocking(False)
        made.bind((address, self.port))
        return made

    @abstractmethod
    def _decode(self, packet: bytes, sender: Sender) -> Frame | None:
        """None for all but a sound frame of levels."""
