"""A lamp as a light of Home Assistant's JSON schema."""

import json
import math
from collections.abc import Sequence
from typing import Any

from maxi.objects import lampctrl
from maxi.objects.dimmer import step_us
from maxi.objects.outputs import FULL_LEVEL, PROGRAMMED
from maxi_tools.bridges.mqtt.entities import Config, Output
from maxi_tools.errors import MaxiError
from maxi_tools.installation.model import features
from maxi_tools.installation.model.node import KnownNode

_WHITE = (FULL_LEVEL,) * 4
_GREEN_IN_AMBER = 0.75
_STEPS_IN_A_FADE = 25  # Fig. 6b.23


class Light(Output[features.Light]):
    """Home Assistant keeps a hue and a brightness apart, and a lamp holds their product."""

    platform = "light"

    def __init__(self, key: str, feature: features.Light, node: KnownNode) -> None:
        super().__init__(key, feature, node)
        self._channels = {"rgb": "rgb", "rgbw": "rgbw", "rgba": "rgb", "white": ""}[feature.colours]
        self._mode = self._channels or ("brightness" if feature.dims else "onoff")
        # A write to attribute 2 takes all four levels, and no command.
        self._is_written = not node.offer.route
        self._level_count = 4 if self._is_written else feature.level_count
        self._is_on = False
        # As it is lit, or last was.
        self._hue: Sequence[int] = _WHITE
        self._brightness = feature.on_level

    def config(self) -> Config:
        dims = self._feature.dims
        return {
            "schema": "json",
            "supported_color_modes": [self._mode],
            "brightness": dims,
            "transition": dims,
            "flash": False,
        }

    def state(self) -> str | None:
        if not (outputs := self._node.outputs):
            return None
        red, green, blue, white = levels = [round(FULL_LEVEL * each) for each in outputs]
        if self._feature.colours == "rgb":  # its white is in the other three
            levels = [red, green, blue, 0]
        elif self._mode == "rgb":  # the fourth is amber, which Home Assistant has no channel for
            levels = [max(red, white), max(green, round(_GREEN_IN_AMBER * white)), blue, 0]
        elif not self._channels:
            levels = [white] * 4
        self._is_on = any(levels)
        # A dim lamp's levels are too coarse to give back the hue that was asked for.
        if self._is_on and levels != self._levels():
            self._brightness = max(levels)
            self._hue = [round(FULL_LEVEL * each / self._brightness) for each in levels]
        state: Config = {"state": "ON" if self._is_on else "OFF", "color_mode": self._mode}
        if self._is_on and self._mode != "onoff":
            state["brightness"] = self._brightness
        if self._channels:  # also when off: Home Assistant warns of a mode without its colour
            state["color"] = dict(zip(self._channels, self._hue, strict=False))
        return json.dumps(state)

    def command(self, payload: str) -> list[object]:
        request = _parse(payload)
        fade = _filter_code(request["transition"]) if "transition" in request else PROGRAMMED
        brightness = (
            _level(request["brightness"], "brightness") if "brightness" in request else None
        )
        hue = self._requested_hue(request["color"]) if "color" in request else None

        if request["state"] == "OFF" or brightness == 0 or (hue and not any(hue)):
            self._is_on = False
            dark = self._message([0] * 4, fade)
            # A wall switch takes any long message for on, so Off follows even a fade.
            return [dark] if self._is_written else [dark, "off"] if fade else ["off"]

        was_on, self._is_on = self._is_on, True
        self._hue = hue or self._hue
        if not (was_on or brightness or hue) and tuple(self._hue) == _WHITE:
            self._brightness = self._feature.on_level
            if not (fade or self._is_written or self._mode == "rgb"):
                return ["on"]  # as its button does
        self._brightness = brightness or self._brightness
        return [self._message(self._levels(), fade)]

    def _levels(self) -> list[int]:
        # Upwards, so that the lowest brightness of any hue still gives light.
        levels = [math.ceil(each * self._brightness / FULL_LEVEL) for each in self._hue]
        return [*levels[:3], 0] if self._mode == "rgb" else levels

    def _message(self, levels: list[int], fade: int) -> object:
        return {"levels": levels[-self._level_count :], "filter": fade}

    def _requested_hue(self, colour: object) -> list[int]:
        if not self._channels:
            raise MaxiError("it has no colours")
        if not isinstance(colour, dict) or not {*"rgb"} <= colour.keys() <= {*self._channels}:
            raise MaxiError(f"a color has the keys {', '.join(self._channels)}")
        return [_level(colour.get(channel, 0), channel) for channel in "rgbw"]


def _parse(payload: str) -> dict[str, Any]:
    try:
        request = {"state": payload} if payload in ("ON", "OFF") else json.loads(payload)
    except (ValueError, RecursionError):
        request = None
    if not isinstance(request, dict) or request.get("state") not in ("ON", "OFF"):
        raise MaxiError('use JSON like {"state": "ON", "brightness": 128}')
    return request


def _level(value: object, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 255:
        raise MaxiError(f"{name} is a number from 0 to 255")
    return round(value)


def _filter_code(seconds: object) -> int:
    """The nearest fade that any message can ask for. Each takes twice as long as the last."""
    if not isinstance(seconds, int | float) or not seconds >= 0:
        raise MaxiError("transition is a number of seconds, 0 or more")
    steps_us = min(seconds, 60) * 1e6 / _STEPS_IN_A_FADE
    codes = range(1, lampctrl.FIRST_FUNCTION)
    return min(codes, key=lambda code: abs(step_us(code) - steps_us))
