"""Where an object's attributes are reached (§2.2)."""

from typing import NamedTuple

from maxi.wire.identifier import DEFAULT_BASE, explicit_header
from maxi_tools.notation import identifiers


class Address(NamedTuple):
    identifier: bytes  # its `id`, or its serial number's
    base: int = DEFAULT_BASE

    def __str__(self) -> str:
        name = identifiers.spell(self.identifier)
        return name if self.has_default_base else f"{name}@{self.base}"

    @property
    def has_default_base(self) -> bool:
        return self.base == DEFAULT_BASE

    def read_header(self, attribute: int) -> bytes:
        return explicit_header(self.identifier, self.base, attribute, True)
