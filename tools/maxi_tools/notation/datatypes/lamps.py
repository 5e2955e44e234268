"""LAMPCTRL (§6b.5.9): commands, levels with a filter time, and pan and tilt (§6b.5.10)."""

from typing import Any

from maxi.objects import lampctrl
from maxi_tools.notation.datatypes.others import digit, within

_PAN_AND_TILT = 0b1111

_COMMANDS = {code: f"level {lampctrl.fixed_level(code)}" for code in range(0, 16, 2)} | {
    lampctrl.OFF: "off",
    lampctrl.NIGHT_LIGHT: "night light",
    lampctrl.TEMPORARY_OFF: "temporary off",
    lampctrl.BACK: "back",
    lampctrl.DOWN: "down",
    lampctrl.DOWN | lampctrl.SLOWLY: "down slowly",
    lampctrl.UP: "up",
    lampctrl.UP | lampctrl.SLOWLY: "up slowly",
    lampctrl.EMERGENCY: "emergency light",
    lampctrl.ON: "on",
}
_CODES = {name: code for code, name in _COMMANDS.items()}


def decode(data: str, _: int) -> object:
    nibble = int(data[-1], 16)
    if len(data) == 1:
        return _COMMANDS[nibble]
    if nibble == _PAN_AND_TILT and len(data) == 9:
        bits = int(data[:-1], 16)
        tilt, pan = (bits >> 20 ^ 0x800) - 0x800, (bits >> 7 & 0x1FFF ^ 0x1000) - 0x1000
        return {"tilt": tilt / 10, "pan": pan / 10, "seconds": (bits & 0x7F) / 10}
    return {"levels": list(bytes.fromhex(data[:-1])), "filter": nibble}


def encode(value: Any, _: int, bits: int | None) -> str:  # noqa: ANN401
    if isinstance(value, str):
        if value.lower() not in _CODES:
            raise ValueError(f"the commands are {', '.join(_CODES)}")
        return digit(_CODES[value.lower()])
    if "tilt" in value:
        tilt = within(round(10 * value["tilt"]), -0x800, 0x7FF) & 0xFFF
        pan = within(round(10 * value["pan"]), -0x1000, 0xFFF) & 0x1FFF
        flight = within(round(10 * value["seconds"]), 0, 0x7F)
        return f"{tilt << 20 | pan << 7 | flight:08X}{_PAN_AND_TILT:X}"
    levels = bytes(list(value["levels"]))
    if not levels:
        raise ValueError("it has no levels")
    return (levels + bytes(len(levels) % 2)).hex() + digit(value.get("filter", 0))
