"""A script or the REPL imports the linked firmware by the names of its source."""

import subprocess

from host_tests.programs import micropython
from host_tests.unix_port import linked
from maxi_tools.build.linker import Linker


def printed(folder, program):
    return subprocess.check_output([micropython(), "-c", program], cwd=folder, text=True)


def test_a_script_can_import_what_makes_it_run_in_the_simulator_too():
    program = "from maxi.native import const, micropython, ptr8; from maxi.script import Script"
    assert printed(linked().name, f"{program}; print(Script.__name__)") == "Script\n"


def test_a_variable_that_a_function_sets_is_imported_as_it_is_now(tmp_path):
    (tmp_path / "kit").mkdir()
    (tmp_path / "kit" / "start.py").write_text(
        "node = None\ndef run(new):\n    global node\n    node = new"
    )
    linker = Linker([tmp_path / "kit"], "kit.start", [])
    for name, text in (linker.units() | linker.facades()).items():
        (tmp_path / f"{name}.py").write_text(text)
    program = "from kit.start import run; run(7); from kit.start import node; print(node)"
    assert printed(tmp_path, program) == "7\n"
