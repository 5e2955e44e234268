"""Which of a capture's signals is the line."""

from collections.abc import Hashable, Sequence
from typing import TypeVar

from maxi_tools.errors import MaxiError

SIGNAL = "COM"

_Code = TypeVar("_Code", bound=Hashable)


def choose(signals: Sequence[tuple[str, _Code]], wanted: str | None) -> _Code:
    """From each signal's name and code: the one that is wanted, or COM, or the only one."""
    named = [each for each in signals if each[0].strip().upper() == (wanted or SIGNAL).upper()]
    codes = {code for _, code in named or ([] if wanted else signals)}
    if len(codes) != 1:
        names = ", ".join(repr(name) for name, _ in signals[:64]) or "none"
        raise MaxiError(
            f"needs one 1-bit signal named {wanted or SIGNAL}, and has {names}; "
            "choose the line with --signal"
        )
    return codes.pop()
