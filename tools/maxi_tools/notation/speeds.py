"""The speeds by their UART names (Fig. 1.22)."""

import re
from decimal import Decimal

from maxi.wire.timing import FASTEST, SLOWEST
from maxi_tools.errors import MaxiError

NAMES = "1.2k 2.4k 4.8k 9.6k 19.2k 38.4k 76.8k 125k 250k 500k 1M 2M 4M".split()  # noqa: SIM905
CODES = dict(zip(NAMES, range(SLOWEST, FASTEST - 1, -1), strict=True))

_FACTORS = {"": 1, "k": 1000, "m": 1_000_000}


def parse(text: object) -> int:
    """The code for `250k`, `250 K`, `9,6k` or 250000."""
    rate = _rate(str(text))
    for known, code in CODES.items():
        if _rate(known) == rate:
            return code
    raise MaxiError(f"{text!r} is not a Max-i speed; use one of {', '.join(NAMES)}")


def name(code: int) -> str:
    return NAMES[SLOWEST - code]


def _rate(text: str) -> Decimal | None:
    match = re.fullmatch(r"\s*([0-9]{1,9}(?:[.,][0-9]{1,9})?)\s*([km]?)\s*", text.lower())
    return Decimal(match[1].replace(",", ".")) * _FACTORS[match[2]] if match else None
