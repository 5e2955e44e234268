"""The MQTT bridge and the page only present the model."""

import ast

import pytest

from host_tests.imports import imported
from maxi_tools import sources
from maxi_tools.bridges.mqtt.devices import ENTITIES
from maxi_tools.installation.model import features
from maxi_tools.web.cards import PARTS

PACKAGE = sources.ROOT / "tools" / "maxi_tools"
PRESENTERS = sorted([*PACKAGE.glob("bridges/mqtt/*.py"), *PACKAGE.glob("web/*.py")])


@pytest.mark.parametrize("path", PRESENTERS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_presenter_decodes_no_attribute(path):
    """Without the fields' names, it would have to reach for `attributes`, or shift a word."""
    assert [name for name in imported(path) if name.startswith("maxi.attributes")] == []
    decoding = [
        ast.unparse(node)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if (isinstance(node, ast.Attribute) and node.attr in ("attributes", "to_bytes"))
        or (isinstance(node, ast.BinOp) and isinstance(node.op, ast.LShift | ast.RShift))
    ]
    assert decoding == []


def test_each_kind_of_feature_has_a_row_in_each_presenter():
    assert set(PARTS) == set(features.KINDS)
    assert set(ENTITIES) == set(features.KINDS) - {features.AnalogOutput, features.OtherValue}
