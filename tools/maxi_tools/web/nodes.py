"""All that is known of one node."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any

from maxi.attributes import errors, fields
from maxi.attributes.words import put
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.backoff import Backoff
from maxi_tools.installation.profile import Profile
from maxi_tools.installation.survey import error_names
from maxi_tools.notation import identifiers
from maxi_tools.notation.telegrams import Telegram

MOST_READINGS = 600

_READING_GAP_S = 0.5
_LONGEST_TEXT = 60


@dataclass(eq=False)
class KnownNode:
    serial: bytes
    entry: Entry | None = None
    words: dict[int, int] = field(default_factory=dict)
    profile: Profile | None = None  # once its settings are known
    answers: bool = True
    backoff: Backoff = field(default_factory=Backoff)
    is_twin: bool = False  # another node has its id and base
    errors: list[str] = field(default_factory=list)
    # A read clears an error that has passed (§6a.3.4), so this is the only trace of it.
    past_errors: list[str] = field(default_factory=list)
    outputs: list[float] | None = None  # 0-3, or the analog one, each from 0 to 1
    value: float | str | None = None  # the published one
    inputs: int | None = None  # 0-3, with input 0 on top
    analog: float | None = None  # at a simulated input
    is_forced: bool = False
    readings: deque[tuple[float, float]] = field(
        default_factory=lambda: deque(maxlen=MOST_READINGS)
    )

    def __post_init__(self) -> None:
        self.key = identifiers.spell(self.serial)

    @property
    def name(self) -> str:
        return self.entry.name if self.entry else (self.profile and self.profile.id) or self.key

    @property
    def known(self) -> Profile:
        """For code that runs only once the node has parts on its card."""
        assert self.profile
        return self.profile

    def state(self) -> dict[str, Any]:
        problems = ["no answer"] * (not self.answers) + ["duplicate id"] * self.is_twin
        return {
            "errors": problems + self.errors,
            "past_errors": self.past_errors,
            "outputs": self.outputs if self.answers else None,
            "value": self.value,
            "inputs": self.inputs,
            "analog": self.analog,
            "forced": self.is_forced,
        }

    def take_error_word(self, word: int) -> None:
        if self.profile and self.profile.kind == "lamp":  # that is how a staircase timer ends
            word = put(word, (fields.ERROR_WORD, errors.TIMEOUT, 1), 0)
        present = error_names(word)
        seen = dict.fromkeys(self.past_errors + self.errors)
        self.errors, self.past_errors = present, [each for each in seen if each not in present]

    def take_consumed(self, word: int) -> None:
        """Attribute 2, which tells what the outputs show."""
        if not (profile := self.profile):
            return
        data, nibble = (word >> 4).to_bytes(4), word & 0xF
        if profile.kind == "lamp":  # §6b.5.9.3
            self.outputs = [round(level / 255, 3) for level in data]
        elif profile.has_analog_output:
            bits = 16 if profile.attributes[fields.ADDA_16_BIT] else 20
            self.outputs = [round((word >> 36 - bits) / (1 << bits), 4)]
        elif profile.shows_patterns:  # Fig. 6b.18: a lamp that flashes counts as on
            self.outputs = [float(bool(data[-1] >> shift & 0b11)) for shift in (6, 4, 2, 0)]
        else:
            self.outputs = [float(nibble >> shift & 1) for shift in (3, 2, 1, 0)]

    def take_published(self, telegram: Telegram, heard_at: float) -> None:
        if isinstance(telegram.value, float):
            self.value = telegram.value
            if not self.readings or heard_at >= self.readings[-1][0] + _READING_GAP_S:
                self.readings.append((heard_at, telegram.value))
        elif telegram.data:
            self.value = telegram.meaning()[:_LONGEST_TEXT]
            self.inputs = int(telegram.data[-1], 16)
