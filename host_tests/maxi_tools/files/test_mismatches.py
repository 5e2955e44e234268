"""`maxi check` remarks on a subscriber that would ignore its publisher."""

from pathlib import Path

import pytest

from maxi_tools import sources


@pytest.mark.parametrize("table", ["nodes", "objects"])
@pytest.mark.parametrize(
    ("publisher", "subscriber", "advice"),
    [
        ('"lamp"', '"boolean"', ""),
        ('"boolean"', '"keypad"', ""),
        ('"boolean"', '"lamp"', 'publishes = "lampctrl"'),
        ('"lamp"', '"boolean"\ndata_type = "pattern"', 'data_type = "lampctrl"'),
        ('"lamp"', '"keypad"', "let a script translate"),
    ],
)
def test_it_names_the_key_that_helps_and_still_passes(maxi, table, publisher, subscriber, advice):
    Path("site.toml").write_text(
        f'format = 1\n[{table}.one]\nid = "Q0001"\nobject = {publisher}\n'
        f'[{table}.other]\nsubscribe = "Q0001"\nobject = {subscriber}\n'
    )
    maxi("check", "site.toml")
    assert ("other will ignore Q0001" in maxi.output.err) == bool(advice)
    assert advice in maxi.output.err


def test_the_example_house_gets_no_remark(maxi):
    maxi("check", sources.EXAMPLES / "house" / "house.toml")
    assert maxi.output.err == ""


@pytest.mark.parametrize(("data_type", "is_ignored"), [("BOOL", True), ("LAMPCTRL", False)])
def test_a_script_that_cannot_hear_a_wall_switch_is_told_the_type(maxi, data_type, is_ignored):
    Path("logic.py").write_text('def setup(node):\n    node.subscribe("pressed", print)\n')
    Path("site.toml").write_text(
        'format = 1\n[nodes.switch]\nid = "Q0001"\nobject = "lamp"\n[nodes.logic]\n'
        f'object = "blank"\nscript = "logic.py"\nvalues = {{ pressed = "Q0001 {data_type}" }}\n'
    )
    maxi("check", "site.toml")
    assert ("switch publishes LAMPCTRL; give pressed that type" in maxi.output.err) == is_ignored
