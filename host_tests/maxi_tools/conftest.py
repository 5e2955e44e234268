import sys

import pytest

from maxi_tools import cli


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
