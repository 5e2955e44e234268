"""What all features have in common."""

from abc import ABC, abstractmethod
from collections.abc import Container, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Self

from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.model.place import Place
from maxi_tools.installation.model.profile import Profile
from maxi_tools.notation import datatypes
from maxi_tools.notation.telegrams import Telegram

PINS = range(4)  # of a Boolean value


def pin_bit(pin: int) -> int:
    return 0b1000 >> pin


def pins_among(connected: Container[int]) -> tuple[int, ...]:
    return tuple(pin for pin in PINS if pin in connected)


def boolean_in(telegram: Telegram) -> int | None:
    """A Boolean value, with or without its time."""
    is_boolean = (telegram.type or "").startswith("TIME")
    return int(telegram.data[-1], 16) if is_boolean and telegram.data else None


@dataclass(frozen=True, kw_only=True)
class Feature(ABC):
    """Holds no state. The manuals differ on what is shown unasked, so it says that for both."""

    # The names that a bus file's `entities` may give, and whether each is shared without that key.
    shareable: Mapping[str, bool] = field(default_factory=dict)
    is_on_card: bool = True

    @classmethod
    @abstractmethod
    def of(cls, node: Profile, place: Place, entry: Entry | None) -> Self | None:
        """None if the node has no such thing."""


class Output(Feature):
    """What attribute 2 drives, so a node has at most one. Unless it says more, four on/off pins."""

    data_type: ClassVar[str] = "TIME"  # of its commands
    travels: ClassVar[bool] = False  # it takes its time to get where it was told

    def decode(self, word: int) -> list[float]:
        """Each output, from 0 to 1."""
        return [float(bool(word & pin_bit(pin))) for pin in PINS]

    def position(self, word: int, before: float | None) -> float | None:
        """Of a thing that stays where it was driven: from 0, shut, to 1, open."""
        return None

    def motion(self, word: int) -> str | None:
        """`opening` or `closing`, while it travels."""
        return None

    def word_after(self, word: int, command: object) -> int:
        _, data = datatypes.encode(self.data_type, command)
        return int(data, 16) if len(data) > 1 else word & ~0xF | int(data, 16)


class Input(Feature):
    """A published value that lasts, and so can be asked for."""

    @abstractmethod
    def fits(self, telegram: Telegram) -> bool:
        """Whether that has the data type which the node's settings promise."""
