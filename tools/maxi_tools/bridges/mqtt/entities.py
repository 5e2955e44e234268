"""Home Assistant's entities: from a node's state to a payload, and from a payload to a command."""

import json
import re
from typing import Any, Generic, TypeVar

from maxi_tools.errors import MaxiError
from maxi_tools.installation.model import features
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.values import KnownValue
from maxi_tools.notation.telegrams import Telegram

Config = dict[str, Any]
F = TypeVar("F", bound=features.Feature)

_UNKNOWN = "None"  # Home Assistant's word for no state

_HOLD_GAP_S = 0.3  # a held button repeats its step every 80 ms (§7e.7.1)


class Entity:
    platform: str
    # The keys of its announcement that name its topics.
    state_keys: tuple[str, ...] = ("state_topic",)
    command_keys: tuple[str, ...] = ()

    def __init__(self, key: str) -> None:
        self.key = key  # its level in a topic

    def config(self) -> Config:
        """What its platform needs to know, besides the topics."""
        return {}


class Stateful(Entity, Generic[F]):
    def __init__(self, key: str, feature: F, node: KnownNode) -> None:
        super().__init__(key)
        self._feature = feature
        self._node = node

    def state(self) -> str | None:
        """None leaves the last one standing, as between a command and its reading back."""
        raise NotImplementedError


class Output(Stateful[F]):
    command_keys: tuple[str, ...] = ("command_topic",)

    def command(self, payload: str) -> list[object]:
        """The values to send, in the feature's data type."""
        raise NotImplementedError


class Event(Entity):
    platform = "event"

    def happening(self, telegram: Telegram) -> Config | None:
        """The event, if any, that a message stands for."""
        raise NotImplementedError


class Switch(Output[features.OnOffOutputs]):
    platform = "switch"

    def state(self) -> str | None:
        outputs = self._node.outputs
        return _on_or_off(outputs[_pin(self.key)]) if outputs else None

    def command(self, payload: str) -> list[object]:
        if payload not in ("ON", "OFF"):
            raise MaxiError("use ON or OFF")
        return [self._feature.command(self._node.consumed, _pin(self.key), payload == "ON")]


class Lock(Output[features.Lock]):
    platform = "lock"

    def state(self) -> str:
        position = self._node.position
        return _UNKNOWN if position is None else "UNLOCKED" if position else "LOCKED"

    def command(self, payload: str) -> list[object]:
        if payload not in ("LOCK", "UNLOCK"):
            raise MaxiError("use LOCK or UNLOCK")
        if payload == "UNLOCK" and not self._node.described.sharing.allow_unlock:
            raise MaxiError("its section of the bus file lacks allow_unlock = true")
        return [self._feature.command(self._node.consumed, opens=payload == "UNLOCK")]


class Cover(Output[features.Blind]):
    platform = "cover"
    state_keys = ("state_topic", "position_topic")
    command_keys = ("command_topic", "set_position_topic")

    def config(self) -> Config:
        return {
            "device_class": "blind",
            "value_template": "{{ value_json.state }}",
            "position_template": "{{ value_json.position }}",
        }

    def state(self) -> str | None:
        node = self._node
        if node.outputs is None or node.position is None:
            return None
        percent = round(100 * node.position)
        state = node.motion or ("open" if percent else "closed")
        return json.dumps({"state": state, "position": percent})

    def command(self, payload: str) -> list[object]:
        if payload == "STOP":
            return [self._feature.STOP]
        percent = {"OPEN": "100", "CLOSE": "0"}.get(payload, payload)
        if not re.fullmatch("100|[0-9]{1,2}", percent):
            raise MaxiError("use OPEN, CLOSE, STOP, or a position from 0 to 100")
        return [self._feature.go_to(int(percent) / 100)]


class BinarySensor(Stateful[features.Contacts]):
    platform = "binary_sensor"

    def state(self) -> str:
        inputs = self._node.inputs
        return _UNKNOWN if inputs is None else _on_or_off(inputs & features.pin_bit(_pin(self.key)))


class Sensor(Stateful[features.Measurement]):
    platform = "sensor"

    def config(self) -> Config:
        measured = self._feature
        return _sensor("measurement", measured.unit, measured.quantity, measured.decimals)

    def state(self) -> str:
        value = self._node.value
        return f"{value:.7g}" if isinstance(value, float) else _UNKNOWN


class Reading(Entity):
    """A sensor's quantity, or a script's value."""

    def __init__(self, key: str, known: KnownValue) -> None:
        super().__init__(key)
        self._known = known
        self._described = value = known.described
        self.platform = "binary_sensor" if value.form == "bool" else "sensor"
        self.name = value.name.removeprefix("values.").replace(".", " ").replace("_", " ")
        # Home Assistant 2025.4 has no litres for gas.
        self._is_in_m3 = (value.quantity, value.unit) == ("gas", "L")

    def config(self) -> Config:
        value = self._described
        if value.form != "number":
            return {}
        unit, decimals = ("m³", 3) if self._is_in_m3 else (value.unit, value.decimals)
        state_class = value.measured.state_class if value.measured else "measurement"
        return _sensor(state_class, unit, value.quantity, decimals)

    def state(self) -> str:
        if (number := self._known.value) is None:
            return _UNKNOWN
        if self._described.form == "bool":
            return _on_or_off(number)
        digits = 15 if self._described.is_total or abs(number) >= 1e6 else 7
        return f"{number / (1000 if self._is_in_m3 else 1):.{digits}g}"


class Button(Event):
    """A lamp's control. It sends commands, not presses, so those are the events."""

    _TYPES = (
        *("on", "off", "up", "down", "night_light", "level"),
        *("temporary_off", "back", "emergency_light"),
    )

    def __init__(self, key: str, control: features.Control, is_encoder: bool) -> None:
        super().__init__(key)
        self._control = control
        self._is_encoder = is_encoder
        self._last = ("", 0.0)

    def config(self) -> Config:
        return {"device_class": "button", "event_types": list(self._TYPES)}

    def happening(self, telegram: Telegram) -> Config | None:
        if not (name := self._control.command_in(telegram)):
            return None
        (last, last_s), self._last = self._last, (name, telegram.time)
        is_held = name == last and 0 <= telegram.time - last_s < _HOLD_GAP_S
        if is_held and name in ("up", "down") and not self._is_encoder:
            return None
        if name.startswith("level "):
            return {"event_type": "level", "level": int(name.removeprefix("level "))}
        return {"event_type": name.replace(" ", "_")}


class Keys(Event):
    """Keys may spell a door's code, and the broker's clients and Home Assistant's log see all."""

    def __init__(self, key: str, keys: features.Keys, node: KnownNode) -> None:
        super().__init__(key)
        self._keys = keys
        are_shared = node.described.sharing.share_keys
        self._types = [f"key_{code}" if are_shared else "key" for code in keys.codes]

    def config(self) -> Config:
        return {"device_class": "button", "event_types": list(dict.fromkeys(self._types))}

    def happening(self, telegram: Telegram) -> Config | None:
        code = self._keys.code_in(telegram)
        return None if code is None else {"event_type": self._types[code]}


def _sensor(state_class: str, unit: str, quantity: str | None, decimals: int | None) -> Config:
    # Reading a file flattens m³ to m3.
    unit = re.sub(r"(?<=m)[23]\b", lambda power: "²³"[int(power[0]) - 2], unit.strip())
    config = {
        "state_class": state_class,
        "unit_of_measurement": unit or None,
        "device_class": quantity,  # Home Assistant has the same names for them
        "suggested_display_precision": decimals,
    }
    return {key: each for key, each in config.items() if each is not None}


def _pin(key: str) -> int:
    """From a name like `output-2`."""
    return int(key.rpartition("-")[2])


def _on_or_off(level: float) -> str:
    return "ON" if level else "OFF"
