"""Art-Net 4: ArtDmx, and the answer to ArtPoll by which a desk finds the bridge."""

import socket
import struct
from contextlib import suppress
from types import SimpleNamespace

from python_artnet import Artnet

from maxi_tools.bridges.dmx.desks import Frame
from maxi_tools.bridges.dmx.receiver import Receiver, Sender

_POLL = b"Art-Net\0\x00\x20"
_POLL_REPLY = b"Art-Net\0\x00\x21"
_DMX = b"Art-Net\0\x00\x50"
_SHORTEST_POLL = 14

_REPLY_BYTES = 239
_UNKNOWN_MAKER = 0x00FF
_ADDRESS_IS_SET_LOCALLY = 0xD0  # and the indicators are normal
_DMX_OUTPUT = 0x80
_HAS_15_BIT_ADDRESSES = 0x08


class ArtNetReceiver(Receiver):
    NAME = "Art-Net"
    PORT = 6454
    UNIVERSES = range(1 << 15)
    TIMEOUT_S = 10.0  # a desk may repeat unchanged levels only every 4 s

    # All that the library's decoder asks of a receiver. Making a real one would open a socket.
    _DECODER = SimpleNamespace(DEBUG=False, packet_buffer=[None] * len(UNIVERSES))

    def _decode(self, packet: bytes, sender: Sender) -> Frame | None:
        if packet.startswith(_POLL) and len(packet) >= _SHORTEST_POLL:
            self._answer_poll(sender)
        if not packet.startswith(_DMX):
            return None
        try:
            data = Artnet.artnet_packet_to_array(self._DECODER, packet, sender)
        except struct.error:
            return None
        if not data:
            return None
        return Frame(
            universe=data.universe,
            desk=(sender[0], data.physical),
            address=sender[0],
            slots=bytes(data.data),
            sequence=data.sequence or None,
        )

    def _answer_poll(self, sender: Sender) -> None:
        """To the asker alone. The library's own answer could only name universe 0."""
        with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
            probe.bind((self.address, 0))
            probe.connect(sender)  # sends nothing, but picks the address that the desk can reach
            own = socket.inet_aton(probe.getsockname()[0])
            for number, universe in enumerate(self.universes, 1):
                self._sockets[0].sendto(_poll_reply(own, self.port, number, universe), sender)


def _poll_reply(address: bytes, port: int, number: int, universe: int) -> bytes:
    """For a node's `number`th output. Each field is at its offset, under Art-Net's name for it."""
    fields = {
        0: _POLL_REPLY,  # ID, OpCode
        10: address + port.to_bytes(2, "little"),  # IpAddress, Port
        18: bytes([universe >> 8, universe >> 4 & 0xF]),  # NetSwitch, SubSwitch
        20: _UNKNOWN_MAKER.to_bytes(2),  # Oem
        23: bytes([_ADDRESS_IS_SET_LOCALLY]),  # Status1
        26: b"Max-i",  # PortName
        44: b"maxi bridge dmx",  # LongName
        173: bytes([1, _DMX_OUTPUT]),  # NumPortsLo, PortTypes
        190: bytes([universe & 0xF]),  # SwOut
        207: address + bytes([number, _HAS_15_BIT_ADDRESSES]),  # BindIp, BindIndex, Status2
    }
    reply = bytearray(_REPLY_BYTES)
    for offset, content in fields.items():
        reply[offset : offset + len(content)] = content
    return bytes(reply)
