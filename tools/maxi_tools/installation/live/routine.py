"""Tells the questions that keep the model true from what happens in the house."""

from collections.abc import Mapping

from maxi.attributes import fields
from maxi_tools.installation.model.node import KnownNode
from maxi_tools.installation.reports import report_in
from maxi_tools.notation.telegrams import Telegram

_ASKED = (fields.PUBLISHED_VALUE, fields.CONSUMED_VALUE, fields.SERIAL_NUMBER)


def is_routine(telegram: Telegram, by_serial: Mapping[str, KnownNode]) -> bool:
    """What a poller or a follower asks by itself, in any program, or an answer to that."""
    if not telegram.ok or telegram.is_can or telegram.kind == "write" or report_in(telegram):
        return False
    if telegram.kind == "read":
        is_usual = telegram.attribute in _ASKED
        return is_usual or str(telegram.id).startswith("serial:")
    if node := by_serial.get(telegram.id or ""):  # unless its serial number is its `id` too
        return not (node.profile and node.profile.id == telegram.id)
    return telegram.kind == "group" and telegram.poll
