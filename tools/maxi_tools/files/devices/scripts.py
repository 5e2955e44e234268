"""The keys of a device file that belong to its script."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from maxi_tools.errors import MaxiError, located
from maxi_tools.files import modules
from maxi_tools.files.devices import wiring
from maxi_tools.files.devices.needs import Need
from maxi_tools.files.devices.values import pick
from maxi_tools.files.textfiles import refuse_unknown_keys
from maxi_tools.notation import datatypes, identifiers

KEYS = ("script", "on_pico", "values", "inputs", "outputs")

_MOST_VALUES = 8
_MOST_PINS = {"inputs": 8, "outputs": 9}  # as an object has
_PIN_KEYS = {"inputs": ("pin", "pull_up", "invert"), "outputs": ("pin", "invert")}
_BOOL = "BOOL"


@dataclass(frozen=True)
class ScriptValue:
    """One line of `[values]`."""

    name: str
    identifier: bytes
    data_type: str  # like "SFIX:7", and "TIME" for BOOL
    is_bool: bool
    unit: str
    is_published: bool  # false only if the source shows that the script never publishes it

    @property
    def signature(self) -> int:
        return datatypes.signature_of(self.data_type) | identifiers.id_check(self.identifier)


@dataclass(frozen=True)
class ScriptKeys:
    path: Path | None = None
    on_pico: tuple[str, ...] = ()  # the modules that the user copies there by hand
    values: list[ScriptValue] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)  # what `maxi.script` reads
    needs: list[Need] = field(default_factory=list)


def from_keys(keys: Mapping[str, object], folder: Path) -> ScriptKeys:
    if "script" not in keys:
        if keys:
            raise MaxiError(f'{next(iter(keys))} needs a script, like script = "logic.py"')
        return ScriptKeys()
    path = folder / str(keys["script"])
    if not os.path.isfile(path):  # `Path.is_file` raises for a name that is too long
        raise MaxiError(f"script: there is no file {path}")
    with located("values"):
        values = _values(keys.get("values", {}), path)
    options: dict[str, Any] = {
        "values": {v.name: [v.identifier.hex(), v.signature] + [_BOOL] * v.is_bool for v in values}
    }
    pins = {side: _pins(side, keys.get(side, {})) for side in _MOST_PINS}
    needs = [
        Need(f"[{side}]", {name: each["pin"] for name, each in named.items()})
        for side, named in pins.items()
        if named
    ]
    if needs:
        options["script_pins"] = _pin_options(pins["inputs"], pins["outputs"])
    return ScriptKeys(path, _on_pico(keys.get("on_pico", [])), values, options, needs)


def _values(lines: object, script: Path) -> list[ScriptValue]:
    if not isinstance(lines, dict) or len(lines) > _MOST_VALUES:
        raise MaxiError(f"use a [values] section with up to {_MOST_VALUES} lines")
    published = set(lines)
    with suppress(MaxiError):  # a mistake in the script is for `maxi check` to report
        published = set(filter(modules.read(script).may_publish, lines))
    return [_value(name, line, name in published) for name, line in lines.items()]


def _value(name: str, line: object, is_published: bool) -> ScriptValue:
    if not isinstance(line, str) or len(line.split()) not in (2, 3):
        raise MaxiError(
            f"{line!r} will not do; use an identifier, a data type and any unit, "
            f'like {name} = "Q0001 BOOL" or "RM1T2 SFIX:7 °C"'
        )
    spelling, type_name, *unit = line.split()
    identifier = identifiers.parse(spelling)
    is_bool = type_name.upper() == _BOOL
    try:
        signature = datatypes.signature_of("TIME" if is_bool else type_name)
    except MaxiError as error:
        raise MaxiError(f"{error}; or {_BOOL} for True and False") from None
    decoded = datatypes.decode(signature, "0")
    assert decoded
    return ScriptValue(name, identifier, decoded[0], is_bool, "".join(unit), is_published)


def _on_pico(given: object) -> tuple[str, ...]:
    names = given if isinstance(given, list) else [given]
    if not all(isinstance(name, str) and name.isidentifier() for name in names):
        raise MaxiError(f'on_pico: {given!r} will not do; use modules\' names, like ["ssd1306"]')
    return tuple(names)


def _pins(side: str, lines: object) -> dict[str, dict[str, int]]:
    if not isinstance(lines, dict) or len(lines) > _MOST_PINS[side]:
        raise MaxiError(
            f"{side}: use an [{side}] section with up to {_MOST_PINS[side]} lines, like door = 2"
        )
    found = {}
    for name, line in lines.items():
        keys, where = line if isinstance(line, dict) else {"pin": line}, f"[{side}]: {name}"
        refuse_unknown_keys(keys, _PIN_KEYS[side], where)
        with located(where):
            if "pin" not in keys:
                raise MaxiError("pin is missing; write it like { pin = 2, invert = true }")
            flags = {k: pick(v, {"true": 1, "false": 0}) for k, v in keys.items() if k != "pin"}
            found[name] = {"pin": wiring.gpio(keys["pin"]), **flags}
    return found


def _pin_options(
    inputs: dict[str, dict[str, int]], outputs: dict[str, dict[str, int]]
) -> dict[str, Any]:
    """As `maxi.port.Board.pins` takes them, with the names in the same order."""

    def having(named: dict[str, dict[str, int]], key: str) -> list[int]:
        return [place for place, each in enumerate(named.values()) if each.get(key)]

    options: dict[str, Any] = {"pull_up": having(inputs, "pull_up")}
    for side, named in (("inputs", inputs), ("outputs", outputs)):
        unused = [None] * (_MOST_PINS[side] - len(named))
        options[side] = [each["pin"] for each in named.values()] + unused
        options[f"invert_{side}"] = having(named, "invert")
        options[f"named_{side}"] = list(named)
    return options
