"""The attributes in use: the flashed ones, under the commissioned ones, under any in RAM only."""

from maxi.attributes import factory, fields, serial, store, words
from maxi.attributes.table import Attributes
from maxi.link import sender
from maxi.wire.identifier import DEFAULT_BASE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from maxi.port import Files


class NodeSettings:
    """Each object's settings, and the options that belong to none of them."""

    def __init__(self, document: "dict[str, Any]", files: "Files", unique_id: bytes) -> None:
        self.options: dict[str, Any] = document.get("options", {})
        self.files = files
        self.objects: list[Settings] = []
        shared = store.Store(files(store.FILE))
        for name, flashed, options in factory.from_document(document):
            if not serial.is_usable(flashed.word(fields.SERIAL_NUMBER)):
                flashed.set_word(fields.SERIAL_NUMBER, serial.from_unique_id(unique_id))
            own = store.Store(files(store.file_of(name))) if name else shared
            if name and not self.objects:
                own.adopt_from(shared)
            self.objects.append(Settings(name, flashed, options, (own, shared), self.objects))

    def speed(self) -> int:
        return self.objects[0].speed()


class Settings(Attributes):
    """One object's. Attributes 13-15 and the network's are the same in all of a node (§6a.1)."""

    def __init__(
        self,
        name: str,
        flashed: Attributes,
        options: "dict[str, Any]",
        stores: "tuple[store.Store, store.Store]",
        objects: "list[Settings]",
    ) -> None:
        """`stores` are its own and the node's, and it is about to be added to `objects`."""
        super().__init__()
        self.name = name  # of its section in the device file, if that has sections
        self.place = len(objects)
        self.options = options
        self.save_failed = False
        self._stores = stores
        self._objects = objects
        self._own_serial = flashed.word(fields.SERIAL_NUMBER)
        for number in store.SLOTS:
            self.set_word(number, self._store_of(number).word(number, flashed.word(number)))

    def is_alone(self) -> bool:
        return len(self._objects) == 1

    def store_damaged(self) -> bool:
        return self._stores[0].is_damaged or self._stores[1].is_damaged

    def is_trusted(self) -> bool:
        """§6a.1: whether implicit messages may be sent and accepted."""
        numbers = range(fields.PUBLISHER_ID, fields.SERIAL_NUMBER)
        return not self.store_damaged() and all(self.is_sound(each) for each in numbers)

    def serial_identifier(self) -> bytes:
        """Attribute 13's, unless that cannot be used: a node must stay within reach."""
        word = self.word(fields.SERIAL_NUMBER)
        return serial.to_identifier(word if serial.is_usable(word) else self._own_serial)

    def serial_base(self) -> int:
        """The base that reaches this object under the serial number, whatever attribute 5 says."""
        return DEFAULT_BASE - self.place

    def priority(self) -> int:
        """Fig. 6a.18: the vendor may raise the priority a step, and the integrator lower it one."""
        normal = self[fields.NORMAL_PRIORITY]
        if normal == self[fields.KEEP_PRIORITY]:
            return sender.AUTOMATIC
        return sender.ALWAYS_LOW if normal else sender.ALWAYS_HIGH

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
        self.change(number, word)

    def change(self, number: int, word: int) -> None:
        """In RAM."""
        for each in self._objects if number >= fields.SERIAL_NUMBER else (self,):
            each.set_word(number, word)

    def save(self, number: int, word: int) -> None:
        """Blocks while the flash is written, which it is only if that changes something."""
        try:
            self._store_of(number).save({number: word})
            for each in self._stores:  # a save is what mends a damaged one
                each.save({})
            self.save_failed = False
        except OSError:
            self.save_failed = True

    def _store_of(self, number: int) -> store.Store:
        return self._stores[number >= fields.SERIAL_NUMBER]
