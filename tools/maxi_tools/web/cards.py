"""How each node appears on the page: its section, and the parts of its card."""

from typing import Any

from maxi.attributes import fields
from maxi.wire.identifier import DEFAULT_BASE
from maxi_tools.files.devices.analog import TEMPERATURE_CHANNEL
from maxi_tools.installation.profile import SECOND_BUTTON, Profile
from maxi_tools.web.installation import Installation
from maxi_tools.web.nodes import KnownNode

Card = dict[str, Any]
Parts = dict[str, Any]  # by the names of the modules in static/parts

_CELSIUS = {"min": -10, "max": 50, "step": 0.5, "unit": "°C"}
_SHARE = {"min": 0, "max": 1, "step": 0.01, "unit": None}


def lay_out(installation: Installation, is_simulated: bool) -> list[Card]:
    """In the file's order, and then by name. An entry whose node is not found has a card too."""
    nodes = installation.nodes.values()
    profiles = [node.profile for node in nodes if node.profile]
    followed = {each.subscribe for each in profiles if each.subscribe != each.id} - {None}
    by_name = {node.entry.name: node for node in nodes if node.entry}
    cards = [
        _card(node, followed, is_simulated)
        if (node := by_name.get(entry.name))
        else {"key": f"file:{entry.name}", "name": entry.name, "section": "missing", "parts": {}}
        for entry in installation.entries
    ]
    others = sorted((node for node in nodes if not node.entry), key=lambda node: node.name)
    return cards + [_card(node, followed, is_simulated) for node in others]


def _card(node: KnownNode, followed: set[str | None], is_simulated: bool) -> Card:
    card: Card = {"key": node.key, "name": node.name, "section": "others", "parts": {}}
    if not (profile := node.profile):
        return card | {"about": "reading its settings"}
    base = "" if profile.base == DEFAULT_BASE else f"@{profile.base}"
    about = [profile.id + base if profile.id else profile.kind]
    if profile.subscribe not in (None, profile.id):
        about.append(f"follows {profile.subscribe}")
    card["about"] = ", ".join(about)
    if profile.kind == "lamp":
        card["section"], card["parts"] = _lamp(profile, followed)
    elif profile.kind == "keypad":
        card["section"], card["parts"] = "signals", _keypad(profile)
    elif profile.kind != "blank":
        card["section"], card["parts"] = _other(node, profile, followed, is_simulated)
    return card


def _is_switch(profile: Profile, followed: set[str | None]) -> bool:
    """A lamp and a wall switch are one object, so only its use can tell them apart."""
    if not (profile.has_buttons and profile.id):
        return False
    if profile.has_knob or profile.is_all_off(0) or profile.id.startswith("group:"):
        return True
    obeys_others = profile.has_group or profile.subscribe not in (None, profile.id)
    is_shared = profile.id in followed or profile.base != DEFAULT_BASE
    return is_shared and not (obeys_others or profile.is_colour_lamp)


def _lamp(profile: Profile, followed: set[str | None]) -> tuple[str, Parts]:
    parts: Parts = {}
    is_switch = _is_switch(profile, followed)
    if not is_switch or profile.is_colour_lamp:
        has_amber = not profile.attributes[fields.LAMP_HAS_WHITE]
        colours = ("rgba" if has_amber else "rgbw") if profile.is_colour_lamp else "white"
        parts["lamp"] = {"colours": colours, "settable": bool(profile.light_id)}
    if profile.has_knob:
        parts["knob"] = {}
    if profile.has_buttons:
        firsts = [] if profile.has_knob else [0]
        firsts += [SECOND_BUTTON] if is_switch else []
        buttons = [each for first in firsts for each in _buttons(profile, first)]
        parts["buttons"] = {"buttons": buttons, "large": is_switch and not profile.has_knob}
    if profile.has_contacts:
        parts["contacts"] = {}
    return "switches" if is_switch else "lamps", parts


def _buttons(profile: Profile, first: int) -> list[dict[str, Any]]:
    if not (identifier := profile.button_id(first)):
        return []
    if profile.is_all_off(first):
        one, two, hint = ["All off"], ["All off", "Back"], "Hold for emergency light"
    else:
        one, two, hint = ["On / off"], ["On", "Off"], "Hold to dim"
    whose = "" if identifier == profile.id else f" {identifier}"
    return [
        {"input": first + place, "label": label + whose, "hint": hint}
        for place, label in enumerate(one if profile.has_one_button else two)
    ]


def _keypad(profile: Profile) -> Parts:
    rows, columns = profile.matrix
    parts: Parts = {"keypad": {"rows": rows, "columns": columns}} if profile.id else {}
    return parts | {"outputs": {"labels": ["Unlock", "Lock"]}}


def _other(
    node: KnownNode, profile: Profile, followed: set[str | None], is_simulated: bool
) -> tuple[str, Parts]:
    parts: Parts = {}
    has_outputs = profile.has_outputs and bool(profile.subscribe or profile.has_group)
    if profile.is_sensor:
        parts["plot"] = {"unit": node.entry.unit if node.entry else ""}
        if is_simulated and profile.kind == "adda" and node.entry:
            is_celsius = node.entry.device.options.get("adc_channel") == TEMPERATURE_CHANNEL
            parts["analog"] = _CELSIUS if is_celsius else _SHARE
    elif not profile.has_outputs and profile.id:
        parts["value"] = {}
    if profile.has_contacts and (profile.id in followed or not has_outputs):
        parts["contacts"] = {}
    if profile.has_analog_output:
        parts["meter"] = {}
    elif has_outputs:
        parts["outputs"] = {"labels": list("0123")}
    if profile.answers_polls and not is_simulated and parts.keys() & {"plot", "contacts"}:
        parts["poll"] = {}
    return "signals" if profile.is_sensor or profile.has_outputs else "others", parts
