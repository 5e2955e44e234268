"""From a value in human terms, like `on`, `40%`, `#ff8000` or `21.5`, to a telegram."""

import json
import re

from maxi_tools.errors import MaxiError
from maxi_tools.notation import telegrams

_NUMBER = r"[-+]?[0-9]{1,15}(?:[.,][0-9]{1,15})?"
_SWITCHED = {"on": 0b1000, "off": 0b0000}


def to_telegram(identifier: str, text: str, data_type: str | None, bits: int | None) -> bytes:
    text = text.strip()
    if not data_type and re.fullmatch(_NUMBER, text):
        raise MaxiError(f"{text} needs its data type: give --type, like --type SFIX:7, or --file")
    data_type = (data_type or "LAMPCTRL").strip().upper()
    value = _value(text, data_type.partition(":")[0])
    return telegrams.parse_hex(telegrams.compose(identifier, data_type, value, bits))


def for_blind(text: str) -> str:
    """Up and Down are steps, and two of those in quick succession would count as a held button."""
    return {"up": "on", "down": "off"}.get(text.strip().lower(), text)


def _value(text: str, family: str) -> object:
    if family in ("ASCII", "UNICODE", "PATTERN", "UNDEF"):
        return text
    if text.startswith("{"):
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            raise MaxiError(f"{text!r} is not JSON: {error}") from None
    word = " ".join(text.lower().replace("-", " ").split())
    number = re.fullmatch(f"({_NUMBER}) ?(%?)", text)
    amount = float(number[1].replace(",", ".")) / (100 if number[2] else 1) if number else None
    if family == "LAMPCTRL":
        if re.fullmatch("#([0-9a-f]{2}){3,4}", word):
            return {"levels": list(bytes.fromhex(word[1:]).ljust(4, b"\0"))}
        if amount is None:
            return "back" if word == "stop" else word  # §7e.7.1
        if not (text.endswith("%") and 0 <= amount <= 1):
            raise MaxiError(f"a lamp cannot be {text}; use on, off, 0% to 100%, or like #ff8000")
        return {"levels": [round(255 * amount)] * 4} if amount else "off"
    if family == "TIME":
        if word not in _SWITCHED and not re.fullmatch("[01]{4}", word):
            raise MaxiError(f"a Boolean value cannot be {text}; use on, off, or bits like 0100")
        return _SWITCHED[word] if word in _SWITCHED else int(word, 2)
    if amount is None:
        raise MaxiError(f"{text!r} is not a number, like 21.5")
    # Full scale itself is one step beyond what RAW can hold.
    return min(amount, 1 - 2**-19) if family.endswith("RAW") and amount == 1 else amount
