"""Device files: from keys that an installer can read to the attribute words of layer 6a."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from maxi.attributes import factory, words
from maxi.attributes.table import STORED, Attributes
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices.keys import OBJECTS
from maxi_tools.files.devices.values import either, word
from maxi_tools.files.textfiles import read_toml, refuse_unknown_keys

FORMAT = 1

KEYS = ["object", *{key: None for kind in OBJECTS.values() for key in kind.keys}]


@dataclass(frozen=True)
class Device:
    object: str
    words: dict[int, int]
    options: dict[str, Any]  # what the standard has no attribute for
    script: Path | None = None

    def document(self) -> dict[str, Any]:
        """What the firmware reads from device.json."""
        return factory.to_document(self.words, self.options)

    def speed(self) -> int:
        return to_attributes(self.words).speed()


def to_attributes(given: Mapping[int, int]) -> Attributes:
    attributes = Attributes()
    for number, each in given.items():
        attributes.set_word(number, each)
    return attributes


def load(path: Path, overrides: Mapping[str, object] | None = None) -> Device:
    return from_keys(read_toml(path, FORMAT) | dict(overrides or {}), str(path), path.parent)


def from_keys(keys: Mapping[str, object], where: str, folder: Path = Path()) -> Device:
    """A script's path starts from `folder`."""
    refuse_unknown_keys(keys, KEYS, where)
    try:
        return _build(dict(keys), folder)
    except MaxiError as error:
        raise MaxiError(f"{where}: {error}") from None


def _build(keys: dict[str, object], folder: Path) -> Device:
    given = keys.pop("object", None)
    name = word(given)
    if name not in OBJECTS:
        found = "is missing" if given is None else f"= {given!r} is not known"
        raise MaxiError(f"object {found}; use {either(OBJECTS)}")
    kind = OBJECTS[name]
    settings = dict(kind.defaults)
    owners: dict[object, str] = {}
    for key, value in keys.items():
        if key not in kind.keys:
            takers = [other for other in OBJECTS if key in OBJECTS[other].keys]
            raise MaxiError(f"{key} is only for object = {either(takers)}; remove it")
        try:
            changes = kind.keys[key](value)
        except MaxiError as error:
            raise MaxiError(f"{key}: {error}") from None
        for target in changes:
            if owners.setdefault(target, key) != key:
                raise MaxiError(f"{owners[target]} and {key} set the same thing; keep one")
        settings |= changes
    kind.finish(settings, keys)
    if set(settings.get("pull_up", ())) & set(settings.get("no_pull", ())):
        raise MaxiError("an input is in both pull_up and no_pull; keep it in one")

    script = folder / settings.pop("script") if "script" in settings else None
    if script:
        if not os.path.isfile(script):  # `Path.is_file` raises for a name that is too long
            raise MaxiError(f"script: there is no file {script}")
        settings.setdefault("values", {})
    elif "values" in settings:
        raise MaxiError('values needs a script, like script = "logic.py"')

    whole_words = settings.pop("words", {})
    values = dict.fromkeys(STORED, words.ALL_ONES)
    for target, value in settings.items():
        if not isinstance(target, str):
            if target in owners and target[0] in whole_words:
                raise MaxiError(f"{owners[target]} is part of attribute {target[0]}; keep one")
            values[target[0]] = words.put(values[target[0]], target, value)
    options = {target: value for target, value in settings.items() if isinstance(target, str)}
    values = {number: words.with_parity(each) for number, each in values.items()} | whole_words
    return Device(name, values, options, script)
