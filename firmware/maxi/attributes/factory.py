"""The attributes that a node is flashed with, as the JSON document that holds them.

{"format": 1, "attributes": {"4": "000FFFFFF", ...}}
"""

from maxi.attributes.table import STORED, Attributes
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FORMAT = const(1)


def to_document(attributes: Attributes) -> "dict[str, Any]":
    words = {str(number): "{:09X}".format(attributes.word(number)) for number in STORED}  # noqa: UP032
    return {"format": FORMAT, "attributes": words}


def from_document(document: "dict[str, Any]") -> Attributes:
    if document.get("format") != FORMAT:
        raise ValueError("device.json has a format that this firmware does not know")
    attributes = Attributes()
    for number in STORED:
        attributes.set_word(number, int(document["attributes"][str(number)], 16))
    return attributes
