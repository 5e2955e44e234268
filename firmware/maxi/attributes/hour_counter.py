"""Attribute 0, the hour counter (§6a.3.1)."""

from maxi.attributes import words
from maxi.attributes.fields import HOUR_COUNTER, HOURS, MINUTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.attributes.settings import Settings
    from maxi.link.message import Message


class HourCounter:
    def __init__(self, settings: "Settings") -> None:
        self._settings = settings
        self._hours = self._minutes = 0
        self._load(settings.word(HOUR_COUNTER))
        self._saved = self._word()

    def count_minute(self) -> None:
        self._minutes += 1
        if self._minutes >= 60:
            self._minutes = 0
            self._hours = (self._hours + 1) % (1 << HOURS[2])

    def save(self) -> None:
        """Anyone on the bus may ask for this, so it must not hide damage or wear the flash."""
        word = self._word()
        if word != self._saved and not self._settings.store_damaged():
            self._settings.save(HOUR_COUNTER, word)
            if not self._settings.save_failed:
                self._saved = word

    def read(self) -> bytes:
        return words.to_bytes(self._word())

    def write(self, message: "Message") -> None:
        word = words.from_message(message)
        if word == self._word():
            self.save()
        else:
            self._load(word)

    def _word(self) -> int:
        return words.put(words.put(0, HOURS, self._hours), MINUTES, self._minutes)

    def _load(self, word: int) -> None:
        self._hours = words.get(word, HOURS)
        self._minutes = words.get(word, MINUTES)
        if self._minutes >= 60:  # as when unprogrammed, which this takes to 0
            self.count_minute()
