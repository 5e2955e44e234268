"""How each node appears on the page: its section, the parts of its card, and their state."""

from collections.abc import Callable, Sequence
from typing import Any

from maxi_tools.installation.live.roster import Roster
from maxi_tools.installation.model import features
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.model.profile import SECOND_BUTTON
from maxi_tools.web import value_cards

Card = dict[str, Any]
Parts = dict[str, Any]  # by the names of the modules in static/parts

_SLIDERS = {
    "celsius": {"min": -10, "max": 50, "step": 0.5, "unit": "°C"},
    "share": {"min": 0, "max": 1, "step": 0.01, "unit": None},
}


def _lamp(light: features.Light, _: KnownNode) -> Parts:
    return {"lamp": {"colours": light.colours, "settable": bool(light.level_id)}}


def _buttons(buttons: features.Buttons, node: KnownNode) -> Parts:
    is_switch, shown = node.offer.place.is_mainly_a_control, []
    for first, control in buttons.controls.items():
        # A knob has the first control's inputs, and a lamp's second control is seldom wired.
        is_used = is_switch or node.offer.place.wiring.is_known
        is_shown = is_used if first == SECOND_BUTTON else not buttons.has_knob
        if not is_shown:
            continue
        if control.is_all_off:
            one, two, hint = ["All off"], ["All off", "Back"], "Hold for emergency light"
        else:
            one, two, hint = ["On / off"], ["On", "Off"], "Hold to dim"
        whose = "" if control.identifier == node.known.id else f" {control.identifier}"
        shown += [
            {"input": first + place, "label": label + whose, "hint": hint}
            for place, label in enumerate(two if buttons.are_pairs else one)
            if first + place in buttons.inputs
        ]
    knob: Parts = {"knob": {}} if buttons.has_knob else {}
    return knob | {"buttons": {"buttons": shown, "large": is_switch and not knob}}


def _outputs(pins: Sequence[int], labels: Sequence[str]) -> Parts:
    return {"outputs": {"outputs": [{"number": pin, "label": labels[pin]} for pin in pins]}}


def _plot(measured: features.Measurement, _: KnownNode) -> Parts:
    slider = {"analog": _SLIDERS[measured.analog_input]} if measured.analog_input else {}
    return {"plot": {"unit": measured.unit}, **slider}


# In their order on a card.
PARTS: dict[type[features.Feature], Callable[[Any, KnownNode], Parts]] = {
    features.Light: _lamp,
    features.Blind: lambda blind, node: {
        "blind": {"settable": bool(node.offer.route or blind.command_id)}
    },
    features.Buttons: _buttons,
    features.Keys: lambda keys, _: {"keypad": {"rows": keys.rows, "columns": keys.columns}},
    features.Measurement: _plot,
    features.OtherValue: lambda *_: {"value": {}},
    features.Contacts: lambda contacts, _: {"contacts": {"inputs": list(contacts.pins)}},
    features.Lock: lambda lock, _: _outputs(lock.pins, ["Unlock", "Lock"]),
    features.OnOffOutputs: lambda outputs, _: _outputs(outputs.pins, "0123"),
    features.AnalogOutput: lambda *_: {"meter": {}},
}


def lay_out(roster: Roster, is_simulated: bool) -> list[Card]:
    """In the file's order, and then by name. An entry whose node is not found has a card too."""
    nodes = roster.nodes.values()
    by_name = {node.entry.name: node for node in nodes if node.entry}
    cards = [
        _card(node, is_simulated)
        if (node := by_name.get(entry.name))
        else {"key": f"file:{entry.name}", "name": entry.name, "section": "missing", "parts": {}}
        for entry in roster.entries
    ]
    others = sorted((node for node in nodes if not node.entry), key=lambda node: node.name)
    cards += [_card(node, is_simulated) for node in others]
    return cards + [value_cards.card_of(known, is_simulated) for known, _ in roster.values()]


def state_of(node: KnownNode) -> dict[str, Any]:
    return {
        "errors": node.problems,
        "past_errors": node.past_errors,
        "outputs": node.outputs if node.answers else None,
        "position": node.position if node.answers else None,
        "motion": node.motion if node.answers else None,
        "value": node.value,
        "inputs": node.inputs,
        "analog": node.analog,
        "forced": node.is_forced,
    }


def _card(node: KnownNode, is_simulated: bool) -> Card:
    card: Card = {"key": node.key, "name": node.name, "section": "others", "parts": {}}
    if not (profile := node.profile):
        return card | {"about": "reading its settings"}
    if node.entry and node.entry.is_bare and node.values:  # it shows only while it has errors
        return card | {"section": "signals", "about": "the node itself", "is_bare": True}
    about = [str(profile.address or profile.kind)]
    if profile.subscribe not in (None, profile.id):
        about.append(f"follows {profile.subscribe}")
    parts = _parts(node, is_simulated)
    return card | {"section": _section(node, parts), "parts": parts, "about": ", ".join(about)}


def _parts(node: KnownNode, is_simulated: bool) -> Parts:
    parts: Parts = {}
    for kind, make in PARTS.items():
        if (feature := node.offer.find(kind)) and feature.is_on_card:
            parts |= make(feature, node)
    if is_simulated:
        return parts
    parts.pop("analog", None)  # a real sensor's input is out of reach
    if node.known.answers_polls and "lamp" not in parts and parts.keys() & {"plot", "contacts"}:
        parts["poll"] = {}
    return parts


def _section(node: KnownNode, parts: Parts) -> str:
    if node.offer.place.is_mainly_a_control:
        return "switches"
    if parts.keys() & {"lamp", "blind"}:
        return "lamps"
    return "signals" if node.offer.output or parts.keys() - {"value"} else "others"
