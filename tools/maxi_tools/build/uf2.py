"""The UF2 container that a Pico's BOOTSEL drive takes."""

import struct
from collections.abc import Mapping

from maxi_tools.errors import MaxiError
from maxi_tools.files.boards import SECTOR

PAGE = 256

_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_HAS_FAMILY = 0x2000


def read(content: bytes, family: int) -> dict[int, bytes]:
    """The flash pages for one chip family, by address."""
    if not content or len(content) % _BLOCK.size:
        raise MaxiError("is not a UF2 file, or is cut short")
    pages = {}
    expected = 0
    for first, second, flags, address, size, _, count, owner, data, last in _BLOCK.iter_unpack(
        content
    ):
        if (first, second, last) != _MAGIC or size != PAGE or address % PAGE:
            raise MaxiError("is not a UF2 file for a Pico")
        if flags & _HAS_FAMILY and owner == family:
            pages[address] = data[:PAGE]
            expected = count
    if not pages:
        raise MaxiError("is for another chip than this board's")
    if len(pages) < expected:
        raise MaxiError(f"is cut short: it has {len(pages)} of {expected} blocks")
    return pages


def write(pages: Mapping[int, bytes], family: int) -> bytes:
    """Fills up every sector that it touches, or the boot ROM may skip it (RP2040-E14)."""
    sectors = sorted({address - address % SECTOR for address in pages})
    addresses = [sector + offset for sector in sectors for offset in range(0, SECTOR, PAGE)]
    return b"".join(
        _BLOCK.pack(
            *_MAGIC[:2],
            _HAS_FAMILY,
            address,
            PAGE,
            number,
            len(addresses),
            family,
            pages.get(address, b"\xff" * PAGE),
            _MAGIC[2],
        )
        for number, address in enumerate(addresses)
    )
