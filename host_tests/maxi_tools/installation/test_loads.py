"""Relays and blinds that are set up over the bus alone."""

from pathlib import Path

import pytest

SITE = """format = 1
speed = "250k"
[nodes]
switch = { serial = "00080001", object = "lamp", id = "Q0001" }
relay = { serial = "00080002", object = "boolean", id = "Q0201", subscribe = "Q0001" }
blind = { serial = "00080003", object = "blind", id = "Q0301", travel_time = 2 }
"""


def test_blank_nodes_become_a_switch_its_relay_and_a_blind(bus, maxi):
    switch, relay, blind = (bus.add(object="blank", serial=f"0008000{n}") for n in (1, 2, 3))
    Path("site.toml").write_text(SITE)
    maxi("apply", "site.toml")
    switch.press()
    maxi("send", "Q0301", "40%")
    bus.run(5)
    assert (relay.output(0), blind.position) == (1, pytest.approx(40))
    assert "travel_time: 2 s -> 30 s" in maxi("set", "Q0301", "travel_time=30")
    maxi("backup", "backup.toml")
    assert maxi("verify", "backup.toml").count(": ok") == 3
