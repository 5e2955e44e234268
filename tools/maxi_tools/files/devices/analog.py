"""From a sensor's scale and offset to what the ADDA object counts with (layer 7f)."""

import math
from collections.abc import Mapping

from maxi.attributes import fields
from maxi.objects.adda.analog_input import SHORTEST_GATE_US, clock_hz
from maxi_tools.errors import MaxiError
from maxi_tools.files.devices import values
from maxi_tools.files.devices.values import Key, Settings

TEMPERATURE_CHANNEL = 4

_SIGMA_DELTA = -1
_LARGEST_ADC_COUNT = 1 << 25  # what the firmware can multiply without allocating

# The RP2040's sensor gives 0.706 V at 27 °C, and 1.721 mV less for each degree more.
_CELSIUS_AT_0_V = 27 + 0.706 / 0.001721
_CELSIUS_SPAN = -3.3 / 0.001721
_CELSIUS_RANGE = (-40, 125)

_SOURCES = {"none": None, "sigma-delta": _SIGMA_DELTA, "adc0": 0, "adc1": 1, "adc2": 2}

KEYS: dict[str, Key] = {
    "source": values.choice("source", _SOURCES | {"temperature": TEMPERATURE_CHANNEL}),
    "scale": values.real("scale"),
    "offset": values.real("offset"),
    "minimum": values.real("minimum"),
    "maximum": values.real("maximum"),
    "exponent": values.number("exponent", 127, -128),
    "signed": values.unlisted(values.flag(fields.PUBLISHER_UNSIGNED, 0)),
    "clock": values.choice(fields.ADDA_CLOCK, {"250k": 3, "500k": 2, "1m": 1, "2m": 0}),
}


def temperature_share(celsius: float) -> float:
    """The sensor's voltage, as a share of the supply."""
    return (celsius - _CELSIUS_AT_0_V) / _CELSIUS_SPAN


def finish(settings: Settings, given: Mapping[str, object]) -> None:
    source = settings.pop("source", None)
    if source is None:
        if unused := [key for key in KEYS if key in given and key != "source"]:
            raise MaxiError(f'{unused[0]} needs a source, like source = "adc0"')
        return
    scale, offset = settings.pop("scale", 1.0), settings.pop("offset", 0.0)
    if not scale or (scale < 0 and source == _SIGMA_DELTA):
        raise MaxiError("scale must be the change of the value from 0 V to the supply, and above 0")
    zero, span, ends = offset, scale, (offset, offset + scale)
    if source == TEMPERATURE_CHANNEL:
        zero, span = offset + scale * _CELSIUS_AT_0_V, scale * _CELSIUS_SPAN
        ends = (offset + scale * _CELSIUS_RANGE[0], offset + scale * _CELSIUS_RANGE[1])
    lowest, highest = settings.get("minimum", min(ends)), settings.get("maximum", max(ends))
    if lowest >= highest:
        raise MaxiError(f"minimum ({lowest:g}) must be below maximum ({highest:g})")

    exponent = settings.pop("exponent", math.frexp(max(-lowest, highest))[1])
    if not -128 <= exponent <= 127:
        raise MaxiError("scale and offset are beyond what a FIX value can hold")
    unsigned = settings.setdefault(fields.PUBLISHER_UNSIGNED, 0)
    settings[fields.PUBLISHER_TYPE] = exponent % 256 << 1
    counts = 2.0 ** (19 + unsigned - exponent)  # for each unit of the value
    for limit in ("minimum", "maximum"):
        if limit in settings:
            settings[limit] = round(min(max(settings[limit] * counts, -(1 << 20)), 1 << 20))

    if source == _SIGMA_DELTA:
        _set_converter(settings, zero * counts, span * counts, unsigned)
    elif max(abs(zero), abs(span)) * counts >= _LARGEST_ADC_COUNT:
        raise MaxiError(f"exponent {exponent} is too small for this scale and offset; raise it")
    else:
        settings |= {"adc_zero": round(zero * counts), "adc_span": round(span * counts)}
        settings["adc_channel"] = source


def _set_converter(settings: Settings, preload: float, gate: float, unsigned: int) -> None:
    shortest = clock_hz(settings.get(fields.ADDA_CLOCK, 3)) * SHORTEST_GATE_US // 1_000_000
    if not shortest <= gate < (1 << fields.ADDA_GATE[2]) - 1:
        advice = "lower" if gate < shortest else "raise"
        raise MaxiError(
            f"scale needs a gate of {gate:.0f} clocks, which won't do; {advice} exponent"
        )
    first = 0 if unsigned else -(1 << 19)
    if not first <= preload < first + (1 << 20) - 1:
        raise MaxiError("offset does not fit; raise exponent, or set signed = true")
    settings |= {fields.ADDA_GATE: round(gate), fields.ADDA_OFFSET: round(preload)}
