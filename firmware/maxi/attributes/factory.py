"""What a node is flashed with, as the JSON document that holds it.

    {"format": 1, "attributes": {"4": "000FFFFFF", ...}, "options": {...}}

Options are the settings that the standard has no attribute for.
"""

from maxi.attributes.table import STORED, Attributes
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = const(1)


def to_document(words: "dict[int, int]", options: "dict[str, Any]") -> "dict[str, Any]":
    written = {str(number): f"{words[number]:09X}" for number in STORED}
    return {"format": FORMAT, "attributes": written, "options": options}


def from_document(document: "dict[str, Any]") -> "tuple[Attributes, dict[str, Any]]":
    if document.get("format") != FORMAT:
        raise ValueError("device.json has a format that this firmware does not know")
    attributes = Attributes()
    for number in STORED:
        attributes.set_word(number, int(document["attributes"][str(number)], 16))
    return attributes, document.get("options", {})
