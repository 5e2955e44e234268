"""Every key of a device file, by object. The pages under docs/ describe them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from maxi import objects
from maxi.attributes import fields, words
from maxi.objects import published, spi
from maxi.objects.blind import layout as blind
from maxi.objects.boolean_input import ON_FALL, ON_RISE
from maxi.objects.lamp import outputs as lamp
from maxi.wire import signature
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices import analog, dmx, strips, values, wiring
from maxi_tools.files.devices.values import LEVELS, Key, Settings, choice, flag, number, one_of
from maxi_tools.notation import speeds


@dataclass(frozen=True)
class Kind:
    defaults: Settings  # what sets it apart from an unprogrammed node
    keys: dict[str, Key]
    # Settles what depends on more than one key. It also gets the keys as they were given.
    finish: Callable[[Settings, Mapping[str, object]], None] = lambda *_: None


_TIME = values.stored_type(signature.TIME)
_LAMPCTRL = values.stored_type(signature.LAMPCTRL)
_UNDEF = values.stored_type(signature.UNDEF)
_RAW = values.stored_type(signature.RAW)
_BOOLEAN_TYPES = {
    "time": _TIME,
    "pattern": values.stored_type(signature.PATTERN),
    "lampctrl": _LAMPCTRL,
}
_EDGES = {"both": ON_RISE | ON_FALL, "rise": ON_RISE, "fall": ON_FALL, "none": 0}
_MAIN_OUTPUTS = range(4)


def _object(number: int, publishes: int | None, subscribes: int, filter_code: int) -> Settings:
    settings: Settings = {fields.OBJECT: number, fields.SUBSCRIBER_TYPE: subscribes}
    if publishes is not None:
        settings[fields.PUBLISHER_TYPE] = publishes
    return settings | {fields.EXTRA_BLOCKS: 0, fields.FILTER: filter_code}


# Those that a node has once, however many objects it has.
NODE_KEYS: dict[str, Key] = {
    "speed": lambda value: {fields.SPEED: speeds.parse(value)},
    "serial": values.serial_number,
    "password_1": values.password(fields.PASSWORD_1),
    "password_2": values.password(fields.PASSWORD_2),
    "password_3": values.password(fields.PASSWORD_3),
}

_BLANK: dict[str, Key] = (
    NODE_KEYS
    | wiring.KEYS
    | {
        "id": values.identifier(fields.PUBLISHER_IDENTIFIER, fields.PUBLISHER_CHECK),
        "group": values.group,
        "base": number(fields.OBJECT_BASE, 63),
        "line_hold": flag(fields.NO_LINE_HOLD, 0),
        "priority": one_of(
            {"automatic": {}, "low": {fields.KEEP_PRIORITY: 0}, "high": {fields.NORMAL_PRIORITY: 0}}
        ),
        "invert_inputs": values.pin_option("invert_inputs", 8),
        "invert_outputs": values.pin_option("invert_outputs", 9),
        "pull_up": values.pin_option("pull_up", 8),
        "no_pull": values.pin_option("no_pull", 8),
        "attributes": values.raw_words,
    }
)

_ANY_OBJECT: dict[str, Key] = _BLANK | {
    "subscribe": values.identifier(fields.SUBSCRIBER_IDENTIFIER, fields.SUBSCRIBER_CHECK),
    "group_255": flag(fields.EVERY_GROUP_ON, 1),
    "group_type": choice(fields.GRPTYPE, {"value": 1, "light": 0}),
    "all_off": flag(fields.ALL_OFF_ON, 1),
    "timeout": values.duration(fields.TIMEOUT, 1),
    "group_timeout": values.duration(fields.GROUP_TIMEOUT, 100),
    "heartbeat": values.duration(fields.HEARTBEAT, 1),
    "local": flag(fields.GLOBAL, 0),
    "fast_poll": flag(fields.FAST_POLL, 1),
    "timestamp": choice(
        fields.XDATA,
        {
            "never": published.STAMP_NEVER,
            "polled": published.STAMP_IF_POLLED,
            "global": published.STAMP_IF_GLOBAL,
            "always": published.STAMP_ALWAYS,
        },
    ),
    "safety_serial": one_of(
        {
            "none": {},
            "publish": {fields.PUBLISHER_NO_COUNT: 0},
            "subscribe": {fields.SUBSCRIBER_NO_COUNT: 0},
            "both": {fields.PUBLISHER_NO_COUNT: 0, fields.SUBSCRIBER_NO_COUNT: 0},
        }
    ),
    "debounce": one_of(
        {"standard": {}, "fast": {fields.LONG_DEBOUNCE: 0}, "none": {fields.DEBOUNCED: 0}}
    ),
    "noise_filter": values.microseconds("noise_filter", 0.5, 1000),
    "status_inputs": values.pins_at(fields.ERROR_INPUTS, range(4, 8), 0),
    "smoothing": values.smoothing,
}

_ACTUATOR: dict[str, Key] = {
    "dimmed_outputs": values.pins_at(fields.SWITCHED_OUTPUTS, _MAIN_OUTPUTS, 0),
    "count_hours": values.pins_at(fields.COUNTED_OUTPUTS, _MAIN_OUTPUTS, 1),
}

_CONTROL_LAMPS: dict[str, Key] = _ACTUATOR | {
    "dimming": choice(fields.GAMMA, {"eye": 1, "linear": 0}),
    "minimum_level": values.Listed(
        lambda value: {fields.MINIMUM_LEVEL: round(values.integer(value, 0, 100) * 63 / 100)},
        range(101),
    ),
}
_DIMMEST: Settings = {fields.MINIMUM_LEVEL: 9}  # 14 %

_DELAYS: dict[str, Key] = {
    "delay": number(fields.SUBSCRIBER_DELAY, 1022),
    "group_delay": number(fields.GROUP_DELAY, 1022),
}

_SENSORS_AND_SPI: dict[str, Key] = _DELAYS | {
    "trigger": values.for_each(fields.TRIGGERS, 4, _EDGES, "inputs 0-3"),
    "lamp_monitor": flag(fields.NO_LAMP_MONITOR, 0),
    "message_bits": choice(fields.USER_20_BIT, {"20": 1, "36": 0}),
    "spi_bits": choice(fields.SPI_LENGTH, {str(4 * code + 8): code for code in range(8)}),
    "spi_mode": number(fields.SPI_MODE, 3),
}

_RESTARTS: dict[str, Key] = {
    "power_on": choice("power_on", {each: each for each in ("off", "on", "last")}),
    "announce": choice("announce", {"true": True, "false": False}),
    "catch_up": choice("catch_up", {"true": True, "false": False}),
}

_BOOLEAN: dict[str, Key] = {
    "publishes": choice(fields.PUBLISHER_TYPE, _BOOLEAN_TYPES),
    "data_type": choice(fields.SUBSCRIBER_TYPE, _BOOLEAN_TYPES),
    "flash_divider": choice(fields.FLASH_DIVIDER, {"2": 2, "3": 1, "4": 0}),
    "invert_slow_flash": lambda value: {"slow": values.pin_mask(value, _MAIN_OUTPUTS, 2) << 1},
    "invert_fast_flash": lambda value: {"fast": values.pin_mask(value, _MAIN_OUTPUTS, 2)},
}


def _check_flash_divider(given: Mapping[str, object]) -> None:
    if "flash_divider" in given and "heartbeat" not in given:
        raise MaxiError('flash_divider needs a beat, like heartbeat = "167 ms"')


def _finish_boolean(settings: Settings, given: Mapping[str, object]) -> None:
    settings[fields.BOOLEAN_FLASH_PHASES] = ~(settings.pop("slow", 0) | settings.pop("fast", 0))
    _check_flash_divider(given)
    if "delay" in given and settings[fields.SUBSCRIBER_TYPE] == _TIME:
        raise MaxiError('delay needs data_type = "pattern"')


def _bins(value: object) -> Settings:
    percents = values.items(value, 6, "red, green, blue, white, amber and cyan")
    return {
        field: round(values.integer(percent, 52, 100) * 64 / 100) - lamp.LOWEST_BIN
        for field, percent in zip(lamp.BINS, percents, strict=True)
    }


def _bins_in(given: values.Words) -> list[int]:
    stored = [words.get(given[field[0]], field) for field in lamp.BINS]
    return [round((lamp.LOWEST_BIN + each) * 100 / 64) for each in stored]


_LAMP: dict[str, Key] = {
    "colours": one_of(
        {
            "white": {},
            "tunable": {},
            "rgb": {fields.VENDOR_20_BIT: 0, fields.LAMP_HAS_OUTPUT_3: 0},
            "rgbw": {fields.VENDOR_20_BIT: 0},
            "rgba": {fields.VENDOR_20_BIT: 0, fields.LAMP_HAS_WHITE: 0},
        }
    ),
    "inputs": choice(fields.PUBLISHER_TYPE, {"buttons": _LAMPCTRL, "boolean": _TIME}),
    "buttons": choice(fields.LAMP_ONE_BUTTON, {"1": 1, "2": 0}),
    "encoder": flag(fields.LAMP_NO_ENCODER, 0),
    "all_off_buttons": choice(
        fields.LAMP_NORMAL_BUTTONS, {"none": 0b11, "main": 0b01, "second": 0b10, "both": 0}
    ),
    "dimming": one_of(
        {"eye": {}, "linear": {fields.GAMMA: 0}, "none": {fields.SWITCHED_OUTPUTS: 0b1111}}
    ),
    "on_level": choice(fields.LAMP_ON_LEVEL, {name: step for name, step in LEVELS.items() if step}),
    "emergency_level": values.for_each(
        fields.LAMP_EMERGENCY_COLOUR, 4, LEVELS, "red, green, blue and white"
    ),
    "bins": values.Listed(_bins, _bins_in),
    "staircase": values.duration(fields.TIMEOUT, 1, [1000]),
    "outputs_4_to_6": choice(
        fields.LAMP_OUTPUTS_4_TO_6,
        {
            "warm": lamp.KEEPS_WARM | lamp.NO_SPI | lamp.HAS_WHITE_ROOT,
            "warm-status": lamp.KEEPS_WARM | lamp.NO_SPI,
            "status": lamp.NO_SPI,
            "spi": lamp.KEEPS_WARM,
            "spi-white": lamp.KEEPS_WARM | lamp.HAS_WHITE_ROOT,
        },
    ),
}


def _finish_lamp(settings: Settings, given: Mapping[str, object]) -> None:
    strips.finish(settings, given)
    has_buttons = settings[fields.PUBLISHER_TYPE] == _LAMPCTRL
    for key in ("trigger", "lamp_monitor", "heartbeat", "status_inputs"):
        if has_buttons and key in given:
            raise MaxiError(f'{key} does nothing to buttons; add inputs = "boolean"')
    if not settings.get(fields.LAMP_OUTPUTS_4_TO_6, lamp.NO_SPI) & lamp.NO_SPI:
        whole = 0b0011 if settings.get(fields.VENDOR_20_BIT, 1) else 0b0111  # §7e.6
        settings.setdefault(fields.SPI_LENGTH, whole)
    elif "spi_bits" in given or "spi_mode" in given:
        raise MaxiError('SPI needs outputs_4_to_6 = "spi"')


_BLIND: dict[str, Key] = {
    "travel_time": values.duration(blind.OPENING_TIME, 1, shortest_ms=100),
    "closing_time": values.duration(blind.CLOSING_TIME, 1, shortest_ms=100),
    "dead_time": values.duration(blind.DEAD_TIME, 1, shortest_ms=blind.SHORTEST_DEAD_TIME_MS),
    "press_stops": flag(blind.PRESS_STOPS, 1),
}


def _finish_blind(settings: Settings, given: Mapping[str, object]) -> None:
    if None in settings.get("outputs", ())[:2]:
        raise MaxiError("a blind needs output_0 (up) and output_1 (down) in pins")
    settings["interlock"] = True


_KEYPAD: dict[str, Key] = {
    "layout": choice(fields.KEYPAD_4_BY_4, {"4x4": 1, "2x6": 0}),
    "beeper": flag(fields.KEYPAD_BEEPER, 1),
}

_ADDA: dict[str, Key] = analog.KEYS | {
    "output": one_of(
        {
            "boolean": {},
            "analog-16": {fields.SUBSCRIBER_TYPE: _RAW},
            "analog-20": {fields.SUBSCRIBER_TYPE: _RAW, fields.ADDA_16_BIT: 0},
        }
    ),
}

_LIGHT = {key: _CONTROL_LAMPS[key] for key in ("dimming", "minimum_level")}

_MODEM: dict[str, Key] = {
    "host": one_of({"uart": {}, "usb": {"host": "usb"}, "dmx": {"host": "dmx"}}),
    "scrambled_host": flag(fields.MODEM_SCRAMBLES, 0),
    "id_ignored": number(fields.MODEM_ID_IGNORED, 0x7FFF),
    "group_ignored": number(fields.MODEM_GROUP_IGNORED, 0xFF),
    "pass_implicit": flag(fields.MODEM_IMPLICIT, 1),
    "pass_time": flag(fields.MODEM_TIME, 1),
    "pass_local": flag(fields.MODEM_LOCAL, 1),
    "pass_local_groups": flag(fields.MODEM_LOCAL_GROUPS, 1),
    "flash_divider": values.unlisted(_BOOLEAN["flash_divider"]),
}


def _finish_modem(settings: Settings, given: Mapping[str, object]) -> None:
    dmx.check(settings, given)
    _check_flash_divider(given)
    if "flash_divider" in given:
        settings[fields.PUBLISHER_TYPE] = _TIME
    if settings.get("host") and not settings.get(fields.MODEM_SCRAMBLES, 1):
        raise MaxiError('scrambled_host is only for host = "uart"')


_SPI: dict[str, Key] = {
    "publishes": values.data_type(fields.PUBLISHER_TYPE, fields.PUBLISHER_UNSIGNED),
    "data_type": values.data_type(fields.SUBSCRIBER_TYPE, None),
    "published_bits": choice(fields.SLAVE_36_BIT, {"36": 1, "20": 0}),
    "spi_bits": _SENSORS_AND_SPI["spi_bits"],
    "spi_mode": _SENSORS_AND_SPI["spi_mode"],
    "transfer": choice(
        fields.SLAVE_TRIGGER,
        {"heartbeat": spi.ON_TRIGGER_OR_HEARTBEAT, "trigger": spi.ON_TRIGGER, "free": spi.FREE_RUN},
    ),
}

OBJECTS = {
    "adda": Kind(
        # Fig. 7f.3: input 1 triggers as it rises, and the others do not.
        _object(objects.ADDA, None, _TIME, 0b0000) | {fields.TRIGGERS: 0b00_10_00_00},
        _ANY_OBJECT | _ACTUATOR | _DELAYS | _ADDA,
        analog.finish,
    ),
    "blank": Kind({}, _BLANK),
    "blind": Kind(
        _object(objects.BLIND, _LAMPCTRL, _LAMPCTRL, 0b1111)
        | _BLIND["travel_time"]("60 s")
        | _BLIND["dead_time"]("500 ms"),
        _ANY_OBJECT | _DELAYS | _BLIND,
        _finish_blind,
    ),
    "boolean": Kind(
        _object(objects.BOOLEAN, _TIME, _TIME, 0b0101) | _DIMMEST,
        _ANY_OBJECT | _CONTROL_LAMPS | _SENSORS_AND_SPI | _RESTARTS | _BOOLEAN,
        _finish_boolean,
    ),
    "keypad": Kind(
        _object(objects.KEYPAD, _TIME, _TIME, 0b0101) | _DIMMEST,
        _ANY_OBJECT | _CONTROL_LAMPS | _KEYPAD,
    ),
    "lamp": Kind(
        _object(objects.LAMP, _LAMPCTRL, _LAMPCTRL, 0b0110) | {fields.SWITCHED_OUTPUTS: 0},
        _ANY_OBJECT | _SENSORS_AND_SPI | _RESTARTS | _LAMP | strips.KEYS,
        _finish_lamp,
    ),
    "modem": Kind(
        _object(objects.MODEM, None, _UNDEF, 0b0101) | _DIMMEST,
        _ANY_OBJECT | _LIGHT | _DELAYS | _MODEM | dmx.KEYS,
        _finish_modem,
    ),
    "spi": Kind(
        _object(objects.SPI, None, _UNDEF, 0b0101) | _DIMMEST | {fields.SPI_LENGTH: 0b0111},
        _ANY_OBJECT | _LIGHT | _DELAYS | _SPI,
    ),
}
