"""sACN (ANSI E1.31), by unicast and multicast."""

import socket
import sys
from ipaddress import IPv4Address

from sacn import DataPacket

from maxi_tools.bridges.dmx.desks import Frame
from maxi_tools.bridges.dmx.receiver import Receiver, Sender

_GROUPS = IPv4Address("239.255.0.0")  # plus the universe

# Places in a data packet.
_NAME = slice(44, 108)
_VALUE_COUNT = slice(123, 125)
_START_CODE = 125


class SacnReceiver(Receiver):
    NAME = "sACN"
    PORT = 5568
    UNIVERSES = range(1, 64_000)
    TIMEOUT_S = 2.5

    def _open(self) -> None:
        super()._open()
        interface = IPv4Address(self.address)
        if interface.is_loopback:
            return
        # Elsewhere, a socket that is bound to one address gets nothing that is sent to a group.
        hears_groups = interface.is_unspecified or sys.platform == "win32"
        for universe in self.universes:
            group = _GROUPS + universe
            member = self._sockets[0] if hears_groups else self._bind(str(group))
            member.setsockopt(
                socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group.packed + interface.packed
            )

    def _decode(self, packet: bytes, sender: Sender) -> Frame | None:
        # The library refuses a whole packet for a name that is not UTF-8.
        nameless = bytearray(packet)
        nameless[_NAME] = bytes(len(packet[_NAME]))
        try:
            data = DataPacket.make_data_packet(nameless)
        except (TypeError, ValueError):
            return None
        count = int.from_bytes(packet[_VALUE_COUNT])  # the library pads every frame with zeros
        if data.dmxStartCode or data.option_PreviewData:
            return None
        if not 1 <= count <= len(packet) - _START_CODE:
            return None
        return Frame(
            universe=data.universe,
            desk=data.cid,
            address=sender[0],
            slots=bytes(data.dmxData[: count - 1]),
            sequence=data.sequence,
            priority=data.priority,
            is_farewell=data.option_StreamTerminated,
        )
