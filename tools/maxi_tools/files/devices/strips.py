"""The keys of a lamp that is a strip of WS2812 or SK6812 pixels."""

from collections.abc import Mapping

from maxi.attributes import fields
from maxi.wire.telegram import MAX_DATA
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices.values import Key, Settings, choice, number, word

MOST_PIXELS = 400

# Each kind's bytes on the wire.
_ORDERS = {"ws2812": "grb", "sk6812": "grbw"}
_ALIASES = {"ws2812b": "ws2812"}


def _order(value: object) -> Settings:
    if sorted(word(value)) not in (sorted("rgb"), sorted("rgbw")):
        raise MaxiError(f'{value!r} will not do; use the letters r, g, b and any w, like "grb"')
    return {"colour_order": word(value)}


KEYS: dict[str, Key] = {
    "strip": choice("strip", {each: each for each in _ORDERS} | _ALIASES),
    "pixels": number("pixels", MOST_PIXELS, 1),
    "each_pixel": choice("each_pixel", {"true": True, "false": False}),
    "colour_order": _order,
}


def finish(settings: Settings, given: Mapping[str, object]) -> None:
    if "strip" not in settings:
        if unused := [key for key in KEYS if key in given]:
            raise MaxiError(f'{unused[0]} needs a strip, like strip = "ws2812"')
        return
    if "pixels" not in settings:
        raise MaxiError("a strip needs its length, like pixels = 60")
    if settings.get("outputs", [0])[0] is None:
        raise MaxiError("a strip needs output_0, its data, in pins")
    for key in ("pwm", "outputs_4_to_6"):
        if key in given:
            raise MaxiError(f"{key} does nothing to a strip; remove it")
    if settings[fields.SWITCHED_OUTPUTS]:
        raise MaxiError('a strip cannot have dimming = "none"; use "eye" or "linear"')
    colours = word(given.get("colours", ""))
    usual = _ORDERS[settings.pop("strip")]
    order = settings.setdefault("colour_order", usual[:3] if colours == "rgb" else usual)
    fitting = "rgbw"[: len(order)]
    if colours not in ("", fitting):
        raise MaxiError(f'these pixels have the colours {order}; use colours = "{fitting}"')
    settings |= {fields.VENDOR_20_BIT: 0, fields.LAMP_HAS_OUTPUT_3: int("w" in order)}
    room = (MAX_DATA - settings.get(fields.SUBSCRIBER_DELAY, 0)) // len(order)
    if settings.get("each_pixel") and settings["pixels"] > room:
        raise MaxiError(f"one telegram reaches {room} of these pixels; use fewer with each_pixel")
