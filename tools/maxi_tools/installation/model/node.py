"""All that is known of one node, or rather of one object, since that is what has an address."""

from dataclasses import dataclass, field

from maxi.attributes import errors, fields
from maxi.attributes.words import put
from maxi_tools.files.busfiles import Entry
from maxi_tools.installation.address import Address
from maxi_tools.installation.model.features.base import boolean_in
from maxi_tools.installation.model.offers import Offer
from maxi_tools.installation.model.profile import Profile
from maxi_tools.installation.model.values import KnownValue, Readings
from maxi_tools.installation.pace import Backoff
from maxi_tools.installation.survey import error_names
from maxi_tools.notation.telegrams import Telegram

_LONGEST_TEXT = 60


@dataclass(eq=False)
class KnownNode:
    """Of its state, None stands for what is not known."""

    address: Address
    entry: Entry | None = None
    profile: Profile | None = None  # once its settings are known
    offer: Offer = field(default_factory=Offer)
    words: dict[int, int] = field(default_factory=dict)  # those settings that have been read
    values: list[KnownValue] = field(default_factory=list)  # one object has all of its node's
    is_reachable: bool = True  # or else it has no address, and only its values show that it lives

    answers: bool | None = True
    backoff: Backoff = field(default_factory=Backoff)
    is_twin: bool = False  # another node has its id and base
    errors: list[str] = field(default_factory=list)
    # A read clears an error that has passed (§6a.3.4), so this is the only trace of it.
    past_errors: list[str] = field(default_factory=list)

    consumed: int = 0  # attribute 2, as read or as last commanded
    outputs: list[float] | None = None  # 0-3, or the analog one, each from 0 to 1
    position: float | None = None  # of what the outputs move, like a lock's pawl
    motion: str | None = None

    value: float | str | None = None  # the published one
    inputs: int | None = None  # 0-3, with input 0 on top
    analog: float | None = None  # at a simulated input
    is_forced: bool = False
    readings: Readings = field(default_factory=Readings)

    def __post_init__(self) -> None:
        self.key = str(self.address)

    @property
    def name(self) -> str:
        return self.entry.name if self.entry else (self.profile and self.profile.id) or self.key

    @property
    def known(self) -> Profile:
        """For code that runs only once the node has features."""
        assert self.profile
        return self.profile

    @property
    def described(self) -> Entry:
        """For code that has its nodes from a file."""
        assert self.entry
        return self.entry

    @property
    def problems(self) -> list[str]:
        return ["no answer"] * (not self.answers) + ["duplicate id"] * self.is_twin + self.errors

    def take_error_word(self, word: int) -> None:
        if self.profile and self.profile.is_lamp:  # that is how a staircase timer ends
            word = put(word, (fields.ERROR_WORD, errors.TIMEOUT, 1), 0)
        present = error_names(word)
        seen = dict.fromkeys(self.past_errors + self.errors)
        self.errors, self.past_errors = present, [each for each in seen if each not in present]

    def take_consumed(self, word: int) -> None:
        """Attribute 2, which tells what the outputs show."""
        if output := self.offer.output:
            self.consumed, self.outputs = word, output.decode(word)
            self.position, self.motion = output.position(word, self.position), output.motion(word)

    def take_subscribed(self, telegram: Telegram) -> None:
        """A short `timeout` may end a pulse before it can be read, but not undo what it moved."""
        output = self.offer.output
        if output and not output.travels and (word := boolean_in(telegram)) is not None:
            self.position = output.position(word, self.position)

    def expect(self, command: object) -> None:
        """The next command builds on this one, but only the node knows what came of it."""
        if output := self.offer.output:
            self.consumed, self.outputs = output.word_after(self.consumed, command), None

    def take_published(self, telegram: Telegram, heard_at: float) -> None:
        if isinstance(telegram.value, float):
            self.value = telegram.value
            self.readings.add(heard_at, telegram.value)
        elif telegram.data:
            self.value = telegram.meaning()[:_LONGEST_TEXT]
            self.inputs = int(telegram.data[-1], 16)

    def forget_outputs(self) -> None:
        self.consumed, self.outputs, self.position, self.motion = 0, None, None, None

    def forget_value(self) -> None:
        self.value = self.inputs = None
