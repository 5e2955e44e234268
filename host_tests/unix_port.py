"""Running a script of the tests under MicroPython's unix port."""

import json
import os
import subprocess
import sys
from pathlib import Path

from maxi_tools import sources


def run_script(name, *arguments):
    """What the script prints, as JSON."""
    micropython = Path(sys.executable).with_name("micropython")
    done = subprocess.run(
        [micropython, "-X", "heapsize=16M", Path(__file__).parent / name, *arguments],
        env=os.environ | {"MICROPYPATH": str(sources.PACKAGE.parent)},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.stdout.startswith("{"), done.stdout + done.stderr
    return json.loads(done.stdout)
