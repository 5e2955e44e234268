"""The keys that say what an object is wired to: `pins` and `pwm`."""

import re

from maxi_tools.errors import MaxiError, located
from maxi_tools.files.boards import GPIOS
from maxi_tools.files.devices.values import Key, Settings, integer, word

COUNTS = {"input": 8, "output": 9}
UNCONNECTED: Settings = {f"{side}s": [None] * count for side, count in COUNTS.items()}

_SIDES = dict.fromkeys(("pull_up", "no_pull", "invert_inputs"), "input") | {
    "invert_outputs": "output"
}
_PWM_HZ = (10, 100_000)  # the slices cannot divide much further, and 100 kHz still has 10 bits


def gpio(value: object) -> int:
    """Also as it is printed on a Pico, like GP8."""
    try:
        return integer(re.sub("^gp(io)?", "", word(value)), GPIOS[0], GPIOS[-1])
    except MaxiError:
        raise MaxiError(f"{value!r} will not do; use a GPIO number from 0 to {GPIOS[-1]}") from None


def check_connected(settings: Settings) -> None:
    """A GPIO's number in place of the pin's would leave an active-low relay switched on."""
    for key, side in _SIDES.items():
        gpios = settings.get(f"{side}s")  # without `pins`, the board file gives them all
        for number in settings.get(key, ()):
            if gpios and gpios[number] is None:
                raise MaxiError(
                    f"{key} has {number}, but pins has no {side}_{number}; "
                    f"use the number after {side}_, not the GPIO"
                )


def _pins(value: object) -> Settings:
    if not isinstance(value, dict):
        raise MaxiError(
            "use the object's pins with their GPIOs, like { input_0 = 2, output_0 = 8 }"
        )
    found: Settings = {side: list(each) for side, each in UNCONNECTED.items()}
    for name, each in value.items():
        match = re.fullmatch(r"(input|output)-?([0-9])", word(name))
        if not (match and int(match[2]) < COUNTS[match[1]]):
            raise MaxiError(f"there is no {name!r}; use input_0 to input_7 or output_0 to output_8")
        side, number = found[f"{match[1]}s"], int(match[2])
        if side[number] is not None:
            raise MaxiError(f"{name} is given twice; keep one")
        with located(name):
            side[number] = gpio(each)
    return found


def _pwm(value: object) -> Settings:
    match = re.fullmatch(r"([0-9]{1,9}(?:[.,][0-9]{1,9})?)(k?)(?:hz)?", word(value))
    hz = round(float(match[1].replace(",", ".")) * (1000 if match[2] else 1)) if match else 0
    if not _PWM_HZ[0] <= hz <= _PWM_HZ[1]:
        raise MaxiError(f'{value!r} will not do; use a frequency from "10 Hz" to "100 kHz"')
    return {"pwm_hz": hz}


KEYS: dict[str, Key] = {"pins": _pins, "pwm": _pwm}
