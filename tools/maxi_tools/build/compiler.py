"""MicroPython's own compiler, mpy-cross."""

import re
import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from maxi_tools.errors import MaxiError


class CompilerError(MaxiError):
    def __init__(self, name: str, complaint: str) -> None:
        super().__init__(f"mpy-cross cannot compile {name}:\n{complaint}")
        self.complaint = complaint


def compile_source(text: str, name: str) -> bytes:
    """For a text as it was written. `name` is what tracebacks will call it."""
    # As a constant, it keeps all that is only for type checkers out of the node's RAM.
    text = re.sub(r"(?m)^TYPE_CHECKING = False\b", "TYPE_CHECKING = const(False)", text)
    return compile_text(text, name)


def compile_text(text: str, name: str, *options: str) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        source, target = Path(scratch, "module.py"), Path(scratch, "module.mpy")
        source.write_bytes(text.encode())
        # No whole paths: on Windows they hold the user's name, which may be beyond the code page.
        arguments = ["-march=armv6m", *options, "-s", name, "-o", target.name, source.name]
        process = mpy_cross.run(*arguments, cwd=scratch, stderr=subprocess.PIPE)
        _, complaint = process.communicate()
        if process.returncode:
            raise CompilerError(name, complaint.decode(errors="replace"))
        return target.read_bytes()
