"""A script's share of the saved state. It must leave the objects and sensors theirs."""

import json

from maxi.attributes.saved_state import LONGEST_TEXT
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from maxi.attributes.saved_state import SavedState
    from maxi.attributes.settings import NodeSettings

_PREFIX = "script:"
_MOST_BYTES = const(1024)
_DEEPEST = const(6)  # a Pico's stack is small

# The most that one entry of an object or a sensor takes, besides its name.
_ENTRY_BYTES = const(48)
_ENTRIES_OF_OBJECT = const(2)


class ScriptSettings:
    def __init__(self, saved: "SavedState", node: "NodeSettings") -> None:
        self._saved = saved
        names = [each.name for each in node.objects] * _ENTRIES_OF_OBJECT
        names += [each["name"] for each in node.options.get("sensors", ())]
        self._reserved = sum(_size(name) + _ENTRY_BYTES for name in names)

    def get(self, name: str, default: "Any") -> "Any":  # noqa: ANN401
        value = self._saved.get(_key(name), None)
        return default if value is None else _copy(value, 0)

    def put(self, name: str, value: object) -> None:
        """None removes it."""
        key, value = _key(name), _copy(value, 0)
        own = others = 0
        for each, kept in self._saved.items():
            if not each.startswith(_PREFIX):
                others += _size({each: kept})
            elif each != key:
                own += _size({each: kept})
        room = max(0, min(_MOST_BYTES, LONGEST_TEXT - max(others, self._reserved)) - own)
        size = _size({key: value})
        if value is not None and size > room:
            raise ValueError(f"the setting {name!r} takes {size} bytes, and {room} are free")
        self._saved.put_setting(key, value)


def _key(name: str) -> str:
    if not isinstance(name, str):
        raise TypeError(f"a setting's name must be text, and {name!r} is not")
    return _PREFIX + name


def _size(value: object) -> int:
    """An entry's braces stand for the comma and the space after it."""
    return len(json.dumps(value).encode())


def _copy(value: "Any", depth: int) -> "Any":  # noqa: ANN401
    """As it will come back. MicroPython's `json` would write anything, and not read it again."""
    if depth > _DEEPEST:
        raise ValueError(f"a setting can be nested {_DEEPEST} deep")
    if isinstance(value, (list, tuple)):
        return [_copy(each, depth + 1) for each in value]
    if isinstance(value, dict) and all(type(key) is str for key in value):
        return {key: _copy(each, depth + 1) for key, each in value.items()}
    if isinstance(value, float) and value - value != 0:
        raise ValueError(f"a setting cannot hold {value}")
    if value is None or type(value) in (bool, int, float, str):
        return value
    raise TypeError(
        f"a setting cannot hold {value!r}; use numbers, text, True, False, "
        "lists, and dicts whose keys are text"
    )
