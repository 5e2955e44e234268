"""Running a script of the tests under MicroPython's unix port, on the firmware as it is linked."""

import json
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from host_tests.programs import micropython
from maxi_tools import sources
from maxi_tools.build.linker import Linker


@cache
def linked():
    """A folder that lasts as long as the tests. Its core is without the RP2 port."""
    folder = tempfile.TemporaryDirectory()
    linker = Linker((sources.PACKAGE, sources.PIO), "maxi.node", ["maxi.port", "maxi.rp2.startup"])
    for name, text in (linker.units() | linker.facades()).items():
        path = Path(folder.name, f"{name}.py")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return folder


def run_script(name, *arguments):
    """What the script prints, as JSON."""
    done = subprocess.run(
        [micropython(), "-X", "heapsize=16M", Path(__file__).parent / name, *arguments],
        env=os.environ | {"MICROPYPATH": linked().name},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.stdout.startswith("{"), done.stdout + done.stderr
    return json.loads(done.stdout)
