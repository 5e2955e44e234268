"""Every row of docs/conformance.md names tests that exist, or says why the rule is not met."""

import ast
import re

import pytest

from maxi_tools import sources

REASON = re.compile(r"(Not met|Partly met|Does not apply): \S")
HEAD = "| § | Rule | Tests |\n| --- | --- | --- |\n"


def existing_tests():
    return {
        node.name
        for path in (sources.ROOT / "host_tests").rglob("test_*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef) and node.name.startswith("test_")
    }


def rows(page):
    """The cells of each row, in the tables whose first column is a section."""
    for table in re.findall(r"^\| § \|.*\n.*\n((?:.+\n?)*)", page, re.M):
        for line in table.splitlines():
            yield [cell.strip() for cell in line.strip().strip("|").split("|")]


def faults(page, tests):
    for cells in rows(page):
        if len(cells) != 3 or not all(cells[:2]):
            yield f"{cells[0]}: a row needs a section, a rule, and tests or a reason"
            continue
        section, _, evidence = cells
        named = re.findall(r"\btest_\w+", evidence)
        yield from (f"{section}: there is no {name}" for name in named if name not in tests)
        if not named and not REASON.match(evidence):
            yield f"{section}: no test and no reason"


def test_every_rule_has_a_test_that_exists_or_a_reason():
    page = (sources.ROOT / "docs" / "conformance.md").read_text(encoding="utf-8")
    assert list(faults(page, existing_tests())) == []
    # A blank line inside a table must not hide the rows after it.
    assert len(list(rows(page))) == len(re.findall(r"^\| \d", page, re.M)) > 0


@pytest.mark.parametrize(
    ("evidence", "found"),
    [
        ("`test_real`", []),
        ("Not met: no pin is left.", []),
        ("`test_real`, `test_gone`", ["2.7: there is no test_gone"]),
        ("Partly met: it is late. `test_gone`", ["2.7: there is no test_gone"]),
        ("", ["2.7: no test and no reason"]),
        ("To do", ["2.7: no test and no reason"]),
        ("Not met:", ["2.7: no test and no reason"]),
        ("a | b", ["2.7: a row needs a section, a rule, and tests or a reason"]),
    ],
)
def test_the_check_finds_a_missing_test_or_reason(evidence, found):
    assert list(faults(f"{HEAD}| 2.7 | A rule. | {evidence} |\n", {"test_real"})) == found
