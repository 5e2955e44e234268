"""The network object (§6a.2): time, passwords and speed, and all else that objects share."""

from maxi.attributes import errors, fields, words
from maxi.attributes.passwords import PASSWORDS, Passwords
from maxi.attributes.system_time import SystemTime
from maxi.native import const
from maxi.wire.telegram import VALUE_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from maxi.attributes.saved_state import SavedState
    from maxi.attributes.service import AttributeService
    from maxi.attributes.settings import NodeSettings, Settings
    from maxi.clock import Clock
    from maxi.link.link import Link
    from maxi.link.message import Message

# Its attributes (Fig. 6a.1), and the signatures of two of them (§2.8.1).
_TIME = const(0)
_SAVE_HOURS = const(4)
_TIME_SIGNATURE = const(0x00C80)
_SAVE_HOURS_SIGNATURE = const(0x00CED)


class NetworkObject:
    def __init__(
        self,
        settings: "NodeSettings",
        link: "Link",
        clock: "Clock",
        on_change: "Callable[[Settings | None], None]",
        on_minute: "Callable[[], None]",
    ) -> None:
        """`on_change` gets the settings of the object that has changed, or None for all."""
        self.services: list[AttributeService] = []  # each adds itself
        # Those of the whole node. Every object's word shows them, and the first announces them.
        self.errors = errors.ErrorWord(lambda: self.services[0].errors.announce())
        self.time = SystemTime(clock, on_minute)
        self.called = clock.timer(lambda: None)  # runs while an installer looks for this node
        self.is_trusted = False  # whether a script or a sensor may publish
        self._settings = settings
        self._shared = settings.objects[0]  # any object's settings have the shared attributes
        self._link = link
        self._clock = clock
        self._saved_state: SavedState | None = None
        self._on_change = on_change
        self._passwords = Passwords(self._shared, clock, self.errors)
        link.listen_for_network(self._on_message)
        # §6a.3.4: a telegram about a short circuit would only run into it.
        link.sender.on_short_circuit = lambda: self.errors.latch(errors.SHORT_CIRCUIT, False)

    def configure(self) -> bool:
        """Set the link up by the settings. Returns whether its speed can be trusted."""
        shared, link = self._shared, self._link
        link.set_speed(shared.speed())
        link.sender.priority = shared.priority()
        # §6a.2.3: at a wrong speed, pulling the line low would damage other nodes' telegrams.
        is_sound = shared.is_sound(fields.SPEED[0])
        holds = not all(each[fields.NO_LINE_HOLD] for each in self._settings.objects)
        link.sender.keeps_line_low = is_sound and holds
        for place, field in enumerate(PASSWORDS):
            self.errors.set(errors.PASSWORD_1_PARITY + place, not shared.is_sound(field[0]))
        self.errors.set(fields.SERIAL_NUMBER, not shared.is_sound(fields.SERIAL_NUMBER))
        self.is_trusted = shared.is_trusted()
        return is_sound

    def saved_state(self) -> "SavedState":
        """Only a node that keeps something loads the code for it."""
        if not self._saved_state:
            from maxi.attributes import saved_state

            storage = self._settings.files(saved_state.FILE)
            self._saved_state = saved_state.SavedState(storage, self._clock, self.errors)
        return self._saved_state

    def admits(self, number: int, message: "Message", announce: bool) -> bool:
        """Whether a write of an attribute has the right length and password."""
        if message.size != VALUE_DATA:
            self._link.counters.bad_length += 1
        elif not self._passwords.admit(number, message.signature, announce):
            self._link.counters.write_refused += 1
        else:
            return True
        return False

    def write(self, settings: "Settings", number: int, message: "Message") -> None:
        """Change a setting through one object, and have those built anew that it concerns."""
        word, damaged = settings.word(number), settings.store_damaged()
        settings.write(number, words.from_message(message))
        is_in_use = not fields.SERIAL_NUMBER < number < fields.NETWORK
        if damaged != settings.store_damaged():
            self._on_change(None)
        elif is_in_use and word != settings.word(number):
            self._on_change(settings if number < fields.SERIAL_NUMBER else None)
        self.errors.set(errors.SAVE_FAILED, settings.save_failed)

    def change(self, number: int, word: int) -> None:
        """From the node itself: in RAM only, and without a password."""
        if word != self._shared.word(number):
            self._shared.change(number, word)
            self._on_change(None)

    def _on_message(self, message: "Message") -> None:
        attribute = message.attribute
        if attribute == _TIME and message.signature == _TIME_SIGNATURE:
            self.time.receive(message)
        elif attribute == _SAVE_HOURS and message.signature == _SAVE_HOURS_SIGNATURE:
            if message.size:
                self._save_hours()
        elif _TIME < attribute < _SAVE_HOURS:
            # §6a.3.4: every node hears a wrong password here, so only a few report it.
            number = fields.NETWORK + attribute
            if self.admits(number, message, self._link.sender.keeps_line_low):
                self.write(self._shared, number, message)
        elif attribute <= _SAVE_HOURS:
            self._link.counters.bad_signature += 1

    def _save_hours(self) -> None:
        for service in self.services:
            service.hours.save()
        failed = any(each.save_failed for each in self._settings.objects)
        self.errors.set(errors.SAVE_FAILED, failed)
