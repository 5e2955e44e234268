"""Home Assistant's entities: from a node's data to a state, and from a command to a value."""

import math
import re
from typing import Any

from maxi_tools.errors import MaxiError
from maxi_tools.notation.telegrams import Telegram

Config = dict[str, Any]

UNKNOWN = "None"  # Home Assistant's word for no state

# Layer 7d
_OPEN = 0b1000
_SHUT = 0b0100

_HOLD_GAP_S = 0.3  # a held button repeats its step every 80 ms (§7e.7.1)

# Units that tell what is measured. Home Assistant refuses a class with a unit that is not its own.
_SENSOR_CLASSES = {
    "temperature": ("°C", "°F", "K"),
    "pressure": ("Pa", "hPa", "kPa", "bar", "mbar", "psi"),
    "voltage": ("V", "mV"),
    "current": ("A", "mA"),
    "power": ("W", "kW"),
    "frequency": ("Hz", "kHz"),
    "illuminance": ("lx",),
    "distance": ("mm", "cm", "m"),
    "weight": ("g", "kg"),
}


def nibble(telegram: Telegram) -> int:
    """A Boolean value, with or without its time."""
    return int((telegram.data or "0")[-1], 16)


def _is_boolean(telegram: Telegram) -> bool:
    return (telegram.type or "").startswith("TIME")


class Entity:
    platform: str

    def __init__(self, key: str) -> None:
        self.key = key  # its level in a topic

    def config(self) -> Config:
        """What its platform needs to know, besides the topics."""
        return {}


class Stateful(Entity):
    state = UNKNOWN


class Output(Stateful):
    """Shows attribute 2, and takes commands."""

    def show(self, word: int) -> None:
        raise NotImplementedError

    def overhear(self, telegram: Telegram) -> None:
        """An implicit message that the node subscribes to."""

    def forget(self) -> None:
        """The node is out of reach."""

    def command(self, payload: str, word: int) -> list[object]:
        """The values to send, in the node's data type. `word` is what attribute 2 holds."""
        raise NotImplementedError


class Input(Stateful):
    """Shows the published value."""

    def show(self, telegram: Telegram) -> None:
        raise NotImplementedError


class Event(Entity):
    platform = "event"

    def __init__(self, key: str, identifier: str) -> None:
        super().__init__(key)
        self.identifier = identifier

    def happening(self, telegram: Telegram) -> Config | None:
        """The event, if any, that a message with its identifier stands for."""
        raise NotImplementedError


class Switch(Output):
    platform = "switch"

    def __init__(self, key: str, pin: int) -> None:
        super().__init__(key)
        self._bit = 0b1000 >> pin

    def show(self, word: int) -> None:
        self.state = "ON" if word & self._bit else "OFF"

    def command(self, payload: str, word: int) -> list[object]:
        if payload not in ("ON", "OFF"):
            raise MaxiError("use ON or OFF")
        return [word & 0xF & ~self._bit | self._bit * (payload == "ON")]


class Lock(Output):
    platform = "lock"

    def __init__(self, may_unlock: bool) -> None:
        super().__init__("lock")
        self._may_unlock = may_unlock

    def show(self, word: int) -> None:
        # With both outputs low the pawl stays where it was.
        if driven := word & (_OPEN | _SHUT):
            self.state = {_OPEN: "UNLOCKED", _SHUT: "LOCKED"}.get(driven, UNKNOWN)

    def overhear(self, telegram: Telegram) -> None:
        if _is_boolean(telegram):  # a short `timeout` may end the pulse before it can be read
            self.show(nibble(telegram))

    def forget(self) -> None:
        self.state = UNKNOWN

    def command(self, payload: str, word: int) -> list[object]:
        if payload not in ("LOCK", "UNLOCK"):
            raise MaxiError("use LOCK or UNLOCK")
        if payload == "UNLOCK" and not self._may_unlock:
            raise MaxiError("its section of the bus file lacks allow_unlock = true")
        return [word & 0b0011 | (_OPEN if payload == "UNLOCK" else _SHUT)]


class BinarySensor(Input):
    platform = "binary_sensor"

    def __init__(self, key: str, pin: int) -> None:
        super().__init__(key)
        self._bit = 0b1000 >> pin

    def show(self, telegram: Telegram) -> None:
        if _is_boolean(telegram):
            self.state = "ON" if nibble(telegram) & self._bit else "OFF"


class Sensor(Input):
    platform = "sensor"

    def __init__(self, data_type: str, unit: str) -> None:
        super().__init__("sensor")
        self._data_type = data_type
        # Reading a file flattens m³ to m3.
        self._unit = re.sub(r"(?<=m)[23]\b", lambda power: "²³"[int(power[0]) - 2], unit.strip())

    def config(self) -> Config:
        config: Config = {"state_class": "measurement"}
        if self._unit:
            config["unit_of_measurement"] = self._unit
        for name, units in _SENSOR_CLASSES.items():
            if self._unit in units:
                config["device_class"] = name
        if fix := re.fullmatch(r"[SU]FIX:(-?\d+)", self._data_type):  # four digits of its range
            digits = math.floor(int(fix[1]) * math.log10(2)) + 1
            config["suggested_display_precision"] = max(0, 4 - digits)
        return config

    def show(self, telegram: Telegram) -> None:
        if telegram.type == self._data_type:
            value = telegram.value
            self.state = f"{value:.7g}" if isinstance(value, float) else UNKNOWN


class Button(Event):
    """A lamp's control. It sends commands, not presses, so those are the events."""

    _TYPES = (
        *("on", "off", "up", "down", "night_light", "level"),
        *("temporary_off", "back", "emergency_light"),
    )

    def __init__(self, key: str, identifier: str, is_encoder: bool) -> None:
        super().__init__(key, identifier)
        self._is_encoder = is_encoder
        self._last = ("", 0.0)

    def config(self) -> Config:
        return {"device_class": "button", "event_types": list(self._TYPES)}

    def happening(self, telegram: Telegram) -> Config | None:
        if telegram.type != "LAMPCTRL" or not isinstance(telegram.value, str):
            return None
        name = telegram.value.removesuffix(" slowly")
        (last, last_s), self._last = self._last, (name, telegram.time)
        is_held = name == last and 0 <= telegram.time - last_s < _HOLD_GAP_S
        if is_held and name in ("up", "down") and not self._is_encoder:
            return None
        if name.startswith("level "):
            return {"event_type": "level", "level": int(name.removeprefix("level "))}
        return {"event_type": name.replace(" ", "_")}


class Keys(Event):
    """Keys may spell a door's code, and the broker's clients and Home Assistant's log see all."""

    def __init__(self, identifier: str, count: int, are_shared: bool) -> None:
        super().__init__("keys", identifier)
        self._types = [f"key_{code}" for code in range(count)] if are_shared else ["key"] * count

    def config(self) -> Config:
        return {"device_class": "button", "event_types": list(dict.fromkeys(self._types))}

    def happening(self, telegram: Telegram) -> Config | None:
        if _is_boolean(telegram) and nibble(telegram) < len(self._types):
            return {"event_type": self._types[nibble(telegram)]}
        return None
