"""What a node is flashed with, as the JSON document that holds it.

    {"format": 1, "attributes": {"4": "000FFFFFF", ...}, "options": {...}}
    {"format": 2, "objects": [{"name": "fan", "attributes": ..., "options": ...}], "options": ...}

Options are the settings that the standard has no attribute for. Format 1 is a node that is one
object, and format 2 one whose device file has a section for each.
"""

from maxi.attributes.table import STORED, Attributes
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Document = dict[str, Any]

ONE_OBJECT = const(1)
SECTIONS = const(2)


def describe(words: "dict[int, int]", options: "Document") -> "Document":
    """One object."""
    written = {str(number): f"{words[number]:09X}" for number in STORED}
    return {"attributes": written, "options": options}


def from_document(document: "Document") -> "list[tuple[str, Attributes, Document]]":
    """Each object's name, attributes and options."""
    if document.get("format") not in (ONE_OBJECT, SECTIONS):
        raise ValueError("device.json has a format that this firmware does not know")
    found = []
    for each in document.get("objects", (document,)):
        attributes = Attributes()
        for number in STORED:
            attributes.set_word(number, int(each["attributes"][str(number)], 16))
        found.append((each.get("name", ""), attributes, each.get("options", {})))
    return found
