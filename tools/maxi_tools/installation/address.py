"""Where an object's attributes are reached (§2.2).

Every object is reached under its node's serial number, the first at base 63 and each next one a
base lower. One that has an `id` is also reached under that, at the base which its settings give.
"""

from collections.abc import Mapping
from typing import NamedTuple, Self

from maxi.wire.identifier import DEFAULT_BASE, explicit_header
from maxi_tools.files import devices
from maxi_tools.notation import identifiers
from maxi_tools.notation.telegrams import Telegram


class Address(NamedTuple):
    identifier: bytes  # its `id`, or its serial number's
    base: int = DEFAULT_BASE

    @classmethod
    def in_node(cls, serial: bytes, place: int) -> Self:
        return cls(serial, DEFAULT_BASE - place)

    @classmethod
    def by_id(cls, words: Mapping[int, int]) -> Self | None:
        """From an object's settings. None if it has no `id`."""
        found = devices.address(devices.to_attributes(words))
        return cls(*found) if found else None

    def __str__(self) -> str:
        return _spell(identifiers.spell(self.identifier), self.base)

    @property
    def has_default_base(self) -> bool:
        return self.base == DEFAULT_BASE

    @property
    def place(self) -> int:
        """Under a serial number, how many objects of the node come before this one."""
        return DEFAULT_BASE - self.base

    def read_header(self, attribute: int) -> bytes:
        return explicit_header(self.identifier, self.base, attribute, True)

    def write_header(self, attribute: int) -> bytes:
        return explicit_header(self.identifier, self.base, attribute, False)


def spelled_in(telegram: Telegram) -> str:
    """As `str` gives an address. An implicit message has no base, and counts as having 63."""
    return _spell(telegram.id or "", telegram.base)


def _spell(name: str, base: int | None) -> str:
    return name if base in (None, DEFAULT_BASE) else f"{name}@{base}"
