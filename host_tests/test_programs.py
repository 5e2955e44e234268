import sysconfig

import pytest

from host_tests import programs


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip), ("true", pytest.fail)])
def test_a_missing_program_skips_a_test_but_fails_it_in_ci(monkeypatch, tmp_path, ci, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr(sysconfig, "get_path", lambda _: str(tmp_path))
    either = (pytest.skip.Exception, pytest.fail.Exception)
    with pytest.raises(either, match="no-such-program is not installed") as first:
        programs.program("no-such-program")
    with pytest.raises(either, match="only for x86-64 Linux and arm64 macOS") as second:
        programs.micropython()
    assert first.type is second.type is outcome.Exception
