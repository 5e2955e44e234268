"""The latest telegrams, as rows for the page, and without passwords."""

from collections import Counter, deque
from collections.abc import Mapping
from itertools import islice
from typing import Any

from maxi_tools.installation.address import spelled_in
from maxi_tools.installation.live import routine
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.reports import report_in
from maxi_tools.installation.traffic import Names, errors_in, without_password
from maxi_tools.notation.telegrams import Telegram

KEPT = 100  # of each sort

_LONGEST_TEXT = 200

# How many telegrams of each sort a page has been told of.
Cursor = Counter[bool]


class Log:
    """Routine reads are kept apart, so that they never push out what happened in the house."""

    def __init__(self, names: Names, nodes: Mapping[str, KnownNode]) -> None:
        self._nodes = nodes
        self._names = names
        self._counts = Cursor()
        self._kept: dict[bool, deque[tuple[int, float, Telegram]]]
        self._kept = {is_routine: deque(maxlen=KEPT) for is_routine in (False, True)}

    @property
    def count(self) -> int:
        return self._counts.total()

    def add(self, telegram: Telegram, heard_at: float) -> None:
        is_routine = routine.is_routine(telegram, self._nodes)
        self._counts[is_routine] += 1
        self._kept[is_routine].append((self.count, heard_at, telegram))

    def since(self, cursor: Cursor) -> dict[str, Any] | None:
        """The new rows, and how many more came and went meanwhile. Moves the cursor on."""
        rows, skipped = [], 0
        for is_routine, kept in self._kept.items():
            new = self._counts[is_routine] - cursor[is_routine]
            rows += [self._row(*each, is_routine) for each in islice(reversed(kept), new)]
            skipped += max(0, new - KEPT) if is_routine in cursor else 0
            cursor[is_routine] += new
        rows.sort(key=lambda row: row["number"])
        return {"rows": rows, "skipped": skipped} if rows else None

    def _row(self, number: int, at: float, heard: Telegram, is_routine: bool) -> dict[str, Any]:
        telegram = without_password(heard)
        record = self._names.record(telegram)
        if not telegram.is_can and (node := self._nodes.get(spelled_in(telegram))):
            record["name"] = node.name
        meaning = telegram.meaning()
        words = [meaning[:_LONGEST_TEXT] + "…" * (len(meaning) > _LONGEST_TEXT), record["unit"]]
        if (errors := errors_in(telegram)) is not None:
            words.append(f"({', '.join(errors) or 'no errors'})")
        if report := report_in(telegram):
            words = [str(report)]
        shown = {name: record[name] for name in ("id", "name", "hex", "priority", "ok")}
        text = " ".join(filter(None, words))
        return shown | {"number": number, "at": at, "text": text, "routine": is_routine}
