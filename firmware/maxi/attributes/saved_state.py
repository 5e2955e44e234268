"""What outlasts a power cut and is no attribute: last levels, meters' totals, scripts' settings.

    "MXK", the format's version, a CRC-32 of the rest, and a JSON object padded with spaces

All of it is in one file with one allowance of saves, so the wear of the flash has the same bound
however many objects and sensors a node has.
"""

import json
from binascii import crc32

from maxi.attributes import errors
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from maxi.clock import Clock
    from maxi.port import Storage

FILE = "state.bin"
LONGEST = const(2048)

_HEADER = b"MXK\x01"
_TEXT_AT = const(8)
_PADDING = const(64)  # a file that keeps its size is saved in one commit
LONGEST_TEXT = const(LONGEST - _PADDING)

_DELAY_MS = const(1000)  # so that the steps of one change share a save
_MOST_SAVES = const(30)  # in a row. After those there is one for each refill.
_REFILL_MS = const(10 * 60_000)
_RESERVE = const(15)  # of those, for what is urgent
_RESERVE_FROM_SCRIPTS = const(8)


class SavedState:
    def __init__(self, storage: "Storage", clock: "Clock", word: errors.ErrorWord) -> None:
        self._storage = storage
        self._errors = word
        self._saves_left = _MOST_SAVES
        self._floor = _MOST_SAVES  # a save is due if more than so many are left
        self._delay = clock.timer(self._save_if_allowed)
        self._refill = clock.timer(self._on_refill)
        try:
            self._content = storage.read()
        except OSError:
            self._content = b""
        self._values: dict[str, Any] = {}
        if self._content is not None:
            text = self._content[_TEXT_AT:]
            if self._content == _encode(text):
                self._values = json.loads(text)
            else:
                word.set(errors.STORE_DAMAGED, True)

    def get(self, key: str, default: "Any") -> "Any":  # noqa: ANN401
        return self._values.get(key, default)

    def put(self, key: str, value: object, is_urgent: bool = True) -> None:
        """`value` is what JSON can hold. What changes all the time, like a total, is not urgent.

        For a known key this allocates nothing, but the save does, and blocks meanwhile.
        """
        if key in self._values and self._values[key] == value:
            return
        self._values[key] = value
        self._save_soon(0 if is_urgent else _RESERVE)

    def put_setting(self, key: str, value: object) -> None:
        """For a script, which must not use up the saves. None removes the key."""
        if json.dumps(value) != json.dumps(self._values.get(key)):  # to ==, 1 and True are alike
            self._values[key] = value
            if value is None:
                del self._values[key]
            self._save_soon(_RESERVE_FROM_SCRIPTS)

    def items(self) -> "Iterable[tuple[str, Any]]":
        return self._values.items()

    def _save_soon(self, floor: int) -> None:
        self._floor = min(self._floor, floor)
        if not self._delay.running:
            self._delay.start_ms(_DELAY_MS)

    def _on_refill(self) -> None:
        self._saves_left += 1
        if self._saves_left < _MOST_SAVES:
            self._refill.repeat_ms(_REFILL_MS)
        self._save_if_allowed()

    def _save_if_allowed(self) -> None:
        if self._saves_left <= self._floor:
            return
        text = json.dumps(self._values).encode()
        content = _encode(text + b" " * (-len(text) % _PADDING))
        if content != self._content:
            self._saves_left -= 1
            if not self._refill.running:
                self._refill.start_ms(_REFILL_MS)
            try:
                if len(content) > LONGEST:
                    raise OSError("it could not be read again")
                self._storage.write(content)
            except OSError:  # the next refill tries again
                self._errors.set(errors.SAVE_FAILED, True)
                return
            self._content = content
            self._errors.set(errors.STORE_DAMAGED, False)
            self._errors.set(errors.SAVE_FAILED, False)
        self._floor = _MOST_SAVES


def _encode(text: bytes) -> bytes:
    checksum: int = crc32(text)
    return _HEADER + checksum.to_bytes(4, "big") + text
