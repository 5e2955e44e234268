"""A script and the modules beside it, checked and compiled for a Pico."""

import re

from maxi_tools.build.compiler import CompilerError, compile_source
from maxi_tools.errors import MaxiError
from maxi_tools.files import modules
from maxi_tools.files.boards import Board
from maxi_tools.files.devices import Device

# In a folder of their own, they replace no file of the user's, and flashing can remove them all.
FOLDER = "maxi-modules"


def files(device: Device, board: Board | None) -> dict[str, bytes]:
    """By path. Without a board, what any Pico has will do as an import."""
    if not device.script:
        return {}
    program = modules.read(device.script)
    has_radio = board is None or bool(re.search(r"PICO2?_W", board.url))
    program.refuse_missing({*device.on_pico, *(modules.RADIO if has_radio else ())})
    found = {}
    for name, module in program.modules.items():
        path = name.replace(".", "/") + "/__init__" * module.is_package
        try:
            shown = module.path.relative_to(device.script.parent).as_posix()
            content = compile_source(module.text, shown)
        except CompilerError as error:
            raise MaxiError(_at_its_line(module, error.complaint)) from None
        found[f"{path}.mpy" if name == modules.SCRIPT else f"{FOLDER}/{path}.mpy"] = content
    return found


def _at_its_line(module: modules.Module, complaint: str) -> str:
    line = re.search(r'", line (\d+)', complaint)
    reason = complaint.strip().rpartition("\n")[2]
    where = f"{module.path}, line {line[1]}" if line else module.path
    return f"{where}: MicroPython cannot compile this: {reason}"
