"""Writes a file whole or not at all."""

import os
from pathlib import Path

from maxi_tools.errors import MaxiError


def write_whole(path: Path, content: bytes) -> None:
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # a pipe or a device, which must not be replaced
            return
        target = path.resolve()
        partial = target.with_name(f".{target.name}.{os.getpid()}.part")
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise MaxiError(f"cannot write {path}: {error.strerror}") from None


def refuse_existing(path: Path, force: bool | None = None) -> None:
    """`force` is the command's --force, if it has one."""
    if os.path.exists(path) and not force:
        advice = "choose another name" + ("" if force is None else ", or add --force")
        raise MaxiError(f"{path} exists already; {advice}")
