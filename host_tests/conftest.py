import json
import sys

import pytest
from hypothesis import settings

from host_tests.rig import BOARD
from maxi_tools import cli
from maxi_tools.build import stock
from maxi_tools.errors import MaxiError

settings.register_profile("repeatable", deadline=None, derandomize=True)
settings.register_profile("seeded", deadline=None, derandomize=False, database=None)
settings.register_profile("soak", settings.get_profile("seeded"), max_examples=2500)
settings.load_profile("repeatable")


def pytest_addoption(parser):
    group = parser.getgroup("faults", "fault injection (docs/faults.md)")
    group.addoption("--soak", action="store_true", help="run the long form of the fault tests")
    group.addoption("--seed", type=int, default=0, help="the seed of their random choices")


@pytest.hookimpl(tryfirst=True)  # before hypothesis reads its own option
def pytest_configure(config):
    if config.option.soak or config.option.seed:
        config.option.hypothesis_seed = str(config.option.seed)
        settings.load_profile("soak" if config.option.soak else "seeded")


def pytest_terminal_summary(terminalreporter, config):
    """What a soak has tried, and how to repeat a failure."""
    stats, option = terminalreporter.stats, config.option
    if option.soak:
        terminalreporter.section(f"soak with seed {option.seed}")
        for report in sorted(stats.get("passed", []), key=lambda each: each.nodeid):
            if counts := ", ".join(f"{n:,} {what}" for what, n in report.user_properties):
                terminalreporter.line(f"{report.head_line}: {counts}")
    for report in stats.get("failed", []):
        if option.soak or option.seed or "faults/" in report.nodeid:
            options = f"{'--soak ' * option.soak}--seed {option.seed}"
            test = config.cwd_relative_nodeid(report.nodeid)
            terminalreporter.line(f"To repeat: .venv/bin/pytest {options} '{test}'")


@pytest.fixture(scope="session")
def stock_uf2():
    try:
        return stock.locate(BOARD)
    except MaxiError as error:
        pytest.skip(f"the chip tier needs stock MicroPython: {error}")


@pytest.fixture
def maxi(monkeypatch, capsys, tmp_path):
    """Runs the command in a scratch folder, and returns what it printed or complained of."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))

    def maxi(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["maxi", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        maxi.output = output = capsys.readouterr()
        assert ended.value.code == status, output.err
        return output.err if status else output.out

    return maxi


@pytest.fixture
def rows(maxi):
    def rows(*arguments, status=0):
        maxi(*arguments, "--json", status=status)
        return [json.loads(line) for line in maxi.output.out.splitlines()]

    return rows
