"""The attributes in use: the flashed ones, under the commissioned ones, under any in RAM only."""

from maxi.attributes import factory, fields, serial, store, words
from maxi.attributes.table import STORED, Attributes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from maxi.port import Storage


class Settings(Attributes):
    def __init__(self, document: "dict[str, Any]", storage: "Storage", unique_id: bytes) -> None:
        super().__init__()
        flashed, self.options = factory.from_document(document)
        if not serial.is_usable(flashed.word(fields.SERIAL_NUMBER)):
            flashed.set_word(fields.SERIAL_NUMBER, serial.from_unique_id(unique_id))
        self._own_serial = flashed.word(fields.SERIAL_NUMBER)
        self._storage = storage
        self._commissioned: dict[int, int] = {}
        self.store_damaged = False
        self.save_failed = False
        self._load(flashed)
        for number in store.SLOTS:
            self.set_word(number, self._commissioned.get(number, flashed.word(number)))

    def serial_identifier(self) -> bytes:
        """Attribute 13's, unless that cannot be used: a node must stay within reach."""
        word = self.word(fields.SERIAL_NUMBER)
        return serial.to_identifier(word if serial.is_usable(word) else self._own_serial)

    def write(self, number: int, word: int) -> None:
        """§6a.1: the first write goes to RAM, and one that equals RAM to flash."""
        old = self.word(number)
        if word == old:
            self.save(number, word)
            return
        for field in fields.FIXED_ONES:
            if field[0] == number:
                word = words.put(word, field, -1)
        # §6a.2.3: a write that changes password 2 leaves the speed alone.
        if number == fields.SPEED[0] and words.get(word ^ old, fields.PASSWORD_2):
            kept = words.put(word, fields.SPEED, words.get(old, fields.SPEED))
            word = kept if words.is_even(kept ^ word) else kept ^ words.PARITY_BIT
        self.set_word(number, word)

    def save(self, number: int, word: int) -> None:
        """Blocks while the flash is written, which it is only if that changes something."""
        if self._commissioned.get(number) == word and not self.store_damaged:
            return
        commissioned = dict(self._commissioned)
        commissioned[number] = word
        try:
            self._storage.write(store.encode(commissioned))
        except OSError:
            self.save_failed = True
            return
        self._commissioned = commissioned
        self.store_damaged = self.save_failed = False

    def _load(self, flashed: Attributes) -> None:
        try:
            content = self._storage.read()
        except OSError:
            content = b""
        if content is None:
            return
        self._commissioned, damaged = store.decode(content)
        self.store_damaged = content != store.encode(self._commissioned)
        # A lost setting gets odd parity, so that it stays an error until it is written anew.
        for number in damaged:
            if number in STORED:
                lost = words.with_parity(flashed.word(number)) ^ words.PARITY_BIT
                self._commissioned[number] = lost
