"""The linker on small packages, whose linked form must behave as the source does."""

import subprocess
import sys

import pytest

from maxi_tools.build.linker import Linker

SOURCE = {
    "__init__": "",
    "sizes": """
        WIDTH = const(3)
        FIELD = (WIDTH, WIDTH + 1)
        def _double(number): return 2 * number
        TABLE = bytes(_double(n) for n in range(WIDTH))
        def feed(amount): return amount + TABLE[2]
        def for_the_desktop(): return 1
    """,
    "other": """
        def feed(amount): return -amount
        class Box:
            feed = 7
            def get(self, feed=feed): return feed
    """,
    "late": """
        from kit.sizes import feed
        print("late is loaded")
        def run(): return feed(100)
    """,
    "first": """
        from kit import other, sizes
        from kit.sizes import FIELD
        count = 0
        def main():
            global count
            count += 1
            feed, sizes_ = sizes.feed(1), [other.feed(FIELD) for FIELD in (5,)]
            print(feed, sizes_, other.Box().get(), FIELD[1], -sizes.WIDTH ** 2, count)
        def later():
            from kit import late
            print(late.run())
    """,
}
PROGRAM = "from kit.first import main, later; main(); main(); later()"
PRINTED = "5 [-5] 7 4 -9 1\n5 [-5] 7 4 -9 2\nlate is loaded\n104\n"


def write(folder, texts):
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.py").write_text(text.replace("\n        ", "\n").rstrip())


def run(folder):
    program = f"import builtins; builtins.const = int; {PROGRAM}"
    return subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True)


@pytest.fixture
def linker(tmp_path):
    write(tmp_path / "kit", SOURCE)
    return Linker([tmp_path / "kit"], "kit.first", [])


def test_names_that_clash_or_are_hidden_keep_their_meaning(linker, tmp_path):
    for name, text in (linker.units() | linker.facades()).items():
        path = tmp_path / "linked" / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    assert run(tmp_path) == run(tmp_path / "linked") == PRINTED


def test_constants_and_tables_are_worked_out_and_unused_functions_are_left_out(linker):
    core = linker.units()["maxi_core"]
    assert "TABLE = b'\\x00\\x02\\x04'" in core
    assert [
        name for name in ("WIDTH", "_double", "for_the_desktop", "late is") if name in core
    ] == []


def test_two_values_are_assigned_without_brackets_which_would_make_micropython_allocate(linker):
    line = next(each for each in linker.units()["maxi_core"].splitlines() if "sizes_ = " in each)
    assert "= (" not in line


def test_a_module_cannot_be_passed_round(tmp_path):
    write(tmp_path / "kit", SOURCE | {"first": "from kit import sizes\nprint(sizes)"})
    with pytest.raises(ValueError, match=r"kit\.sizes is used as a value"):
        Linker([tmp_path / "kit"], "kit.first", [])
