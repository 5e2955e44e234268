"""What is known of this copy of the package: its version, and how to add an extra to it."""

import re
import shlex
import sys
from importlib import metadata
from pathlib import Path

_NAME = "maxi-node"


def version() -> str:
    installed = _installed(_NAME)
    return installed.version if installed else "(not installed)"


def how_to_add(extra: str) -> str:
    """Advice that ends in a command, for the installer that made this environment.

    It names the extra's packages. This one is not in the package index, so an installer that was
    given its name would fetch whatever a stranger has put there.
    """
    installed = _installed(_NAME)
    wanted = _requirements(installed, extra) if installed else {}
    if not installed or not wanted:
        return f"install the packages of the {extra} extra for {sys.executable}"
    # If all are there, one of them lacks something, which installing it again brings.
    missing = [each for name, each in wanted.items() if not _installed(name)] or [*wanted.values()]
    command = " ".join(map(_quoted, _installer(installed) + missing))
    shell = " (in PowerShell, with & before it)" if command.startswith('"') else ""
    return f"to add the {extra} extra, run this{shell}:\n  {command}"


def _installed(name: str) -> metadata.Distribution | None:
    return next(iter(metadata.distributions(name=name)), None)


def _requirements(installed: metadata.Distribution, extra: str) -> dict[str, str]:
    """Each package's name, and the same with its versions."""
    return {
        re.split(r"[^\w.-]", requirement)[0]: requirement.strip()
        for requirement, _, marker in (line.partition(";") for line in installed.requires or ())
        if re.search(rf"""extra == ["']{extra}["']""", marker)
    }


def _installer(installed: metadata.Distribution) -> list[str]:
    environment = Path(sys.prefix)
    # `pipx run` keeps its environments elsewhere, where `pipx inject` does not look.
    if (environment / "pipx_metadata.json").is_file() and environment.parent.name == "venvs":
        return ["pipx", "inject", environment.name]
    if (installed.read_text("INSTALLER") or "").strip() == "uv":  # its environments have no pip
        return ["uv", "pip", "install", "--python", sys.executable]
    return [sys.executable, "-m", "pip", "install"]


def _quoted(word: str) -> str:
    if sys.platform == "win32":
        # Double quotes are the only kind that both cmd and PowerShell know.
        return word if re.fullmatch(r"[\w.:\\-]+", word) else f'"{word}"'
    return shlex.quote(word)
