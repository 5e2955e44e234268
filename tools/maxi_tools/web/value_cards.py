"""How a sensor's or a script's value appears on the page."""

import math
from typing import Any

from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.values import KnownValue, Value

PULSES_A_PRESS = 10

_LEAST_STEPS = 100  # of a slider


def card_of(known: KnownValue, is_simulated: bool) -> dict[str, Any]:
    value = known.described
    plot = {"unit": value.unit, "decimals": value.decimals}
    parts: dict[str, Any] = {"flag": {}} if value.form == "bool" else {"plot": plot}
    if is_simulated:
        parts |= _controls(value)
    elif value.may_be_polled:
        parts["poll"] = {}
    about = value.identifier if value.node else f"{value.data_type}, heard on the bus"
    card = {"key": known.key, "name": value.full_name, "about": about, "is_value": True}
    return card | {"section": "signals", "parts": parts}


def state_of(known: KnownValue, node: KnownNode | None) -> dict[str, Any]:
    """A failure shows on the node's own card, which is where its error word belongs."""
    value = known.value if not node or node.answers else None
    return {"errors": [], "value": value, "analog": known.analog}


def _controls(value: Value) -> dict[str, Any]:
    if not (measured := value.measured):
        return {}
    if value.is_total:
        return {"pulses": {"count": PULSES_A_PRESS}}
    lowest, highest = measured.lowest, measured.highest
    coarsest = 10 ** math.floor(math.log10((highest - lowest) / _LEAST_STEPS))
    step = min(coarsest, 10 ** -(value.decimals or 0))
    return {"analog": {"min": lowest, "max": highest, "step": step, "unit": value.unit or " "}}
