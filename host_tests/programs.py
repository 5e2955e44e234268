"""The third-party programs that tests need. Without one a test skips, but in CI it fails."""

import os
import platform
import shutil
import sysconfig

import pytest

_SERVERS = os.pathsep.join(["/usr/sbin", "/usr/local/sbin"])  # often not on a user's PATH


def program(*names):
    """The path of a program that may go by several names."""
    for name in names:
        if found := shutil.which(name) or shutil.which(name, path=_SERVERS):
            return found
    return _do_without(f"{names[0]} is not installed")


def micropython():
    """The `dev` extra's own, since one on the PATH may be any version."""
    return shutil.which("micropython", path=sysconfig.get_path("scripts")) or _do_without(
        "MicroPython's unix port is not installed: the dev extra has it only for x86-64 Linux and "
        f"arm64 macOS with Python up to 3.14, and this is {platform.machine()} {platform.system()} "
        f"with Python {platform.python_version()}"
    )


def _do_without(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
