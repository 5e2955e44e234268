"""Loads' reports to their wall switches, which look like answers to reads, and are none."""

from typing import NamedTuple

from maxi.attributes import fields
from maxi.objects import reports
from maxi_tools.notation.telegrams import Telegram

_MEANINGS = {
    reports.LIT: "a load reports that it is on",
    reports.DARK: "a load reports that it is off",
    reports.WANTED: "a switch asks its loads for a report",
}


class Report(NamedTuple):
    kind: int
    white: int

    def __str__(self) -> str:
        return _MEANINGS[self.kind]

    @property
    def is_from_load(self) -> bool:
        return self.kind != reports.WANTED

    @property
    def is_lit(self) -> bool:
        return self.kind == reports.LIT


def report_in(telegram: Telegram) -> Report | None:
    """No real answer ends in these four bits, so an object may have base 0 all the same."""
    form = (telegram.kind, telegram.base, telegram.attribute, telegram.type)
    if form != ("read", 0, fields.CONSUMED_VALUE, "LAMPCTRL") or not telegram.data:
        return None
    kind, white = int(telegram.data[-1], 16), int(telegram.data[-3:-1] or "0", 16)
    return Report(kind, white) if kind in _MEANINGS else None
