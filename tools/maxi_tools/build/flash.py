"""Puts a node on a Pico: through its BOOTSEL drive if it shows one, or else with mpremote."""

import os
import string
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from serial.tools.list_ports import comports

from maxi_tools.build import scripts, stock
from maxi_tools.errors import MaxiError

_MICROPYTHON_USB_ID = (0x2E8A, 0x0005)
_STAGING = "maxi-update"

# These run on the Pico. A crashed node leaves its watchdog running.
STOP_WATCHDOG = """
import machine, sys
watchdog = 0x400D8000 if "RP2350" in sys.implementation._machine else 0x40058000
machine.mem32[watchdog + 0x3000] = 1 << 30
"""
_REMOVE = """
def remove(path):
    if os.stat(path)[0] & 0x4000:
        for name in os.listdir(path):
            remove(path + "/" + name)
    os.remove(path)
"""
# The old firmware stays whole until all of the new one has arrived.
_PREPARE = f"""{STOP_WATCHDOG}
import os
if sys.implementation.version[:2] < {stock.OLDEST}:
    raise RuntimeError("MicroPython is too old: hold BOOTSEL, plug the Pico in, and flash again")
{_REMOVE}
if {_STAGING!r} in os.listdir():
    remove({_STAGING!r})
"""
_INSTALL = f"""
old = os.listdir()
if "main.py" in old:
    if "device.json" in old:
        os.remove("main.py")
    else:
        kept = "main.py.old"
        while kept in old:
            kept += ".old"
        os.rename("main.py", kept)
        print("The Pico's own main.py is kept as", kept)
if {scripts.FOLDER!r} in old:
    remove({scripts.FOLDER!r})
for name in sorted(os.listdir({_STAGING!r}), key=lambda name: name == "main.py"):
    if name in os.listdir():
        remove(name)
    os.rename({_STAGING!r} + "/" + name, name)
os.remove({_STAGING!r})
"""
_STORES = """
stores = [name for name in os.listdir() if name.startswith("attributes") and name.endswith(".bin")]
"""
_KEEP = f"""{_STORES}
if stores:
    print("Values that were commissioned over the bus stay in force; --forget drops them.")
"""
_FORGET = f"""{_STORES}
for name in stores:
    os.remove(name)
"""


def find_pico() -> Path | str:
    """The one Pico that is plugged in: its BOOTSEL drive, or the name of its serial port."""
    found: list[Path | str] = [*filter(is_bootsel_drive, _mount_points()), *pico_ports()]
    if not found:
        raise MaxiError("no Pico found; plug one in, and hold BOOTSEL meanwhile if it is new")
    if len(found) > 1:
        places = ", ".join(map(str, found))
        raise MaxiError(f"several Picos found ({places}); choose one with --port or --drive")
    return found[0]


def find_port() -> str:
    """The serial port of the one Pico that is running MicroPython."""
    ports = pico_ports()
    if not ports:
        raise MaxiError("no Pico with MicroPython found; plug one in, and flash it if it is new")
    if len(ports) > 1:
        raise MaxiError(f"several Picos found ({', '.join(ports)}); choose one with --port")
    return ports[0]


def pico_ports() -> list[str]:
    return [port.device for port in comports() if (port.vid, port.pid) == _MICROPYTHON_USB_ID]


def is_bootsel_drive(path: Path) -> bool:
    try:
        about = (path / "INFO_UF2.TXT").read_bytes()
    except OSError:
        return False
    return b"RPI-RP2" in about or b"RP2350" in about


def to_drive(drive: Path, flashed: bytes) -> None:
    try:
        with (drive / "maxi-node.uf2").open("wb", buffering=0) as file:
            file.write(flashed)
            try:
                os.fsync(file.fileno())
            except OSError:
                # The Pico restarts at the last block, and takes its drive with it.
                if is_bootsel_drive(drive):
                    raise
    except OSError as error:
        raise MaxiError(f"cannot write to {drive}: {error.strerror}") from None


def to_port(port: str, files: Mapping[str, bytes], forget: bool = False) -> None:
    """Replace the firmware's and the script's files, leave all others, and restart the Pico."""
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in files.items():
            path = Path(scratch, _STAGING, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
        steps = [
            ["exec", _PREPARE],
            ["cp", "-r", "-f", _STAGING, ":"],
            ["exec", _INSTALL + (_FORGET if forget else _KEEP)],
            ["reset"],
        ]
        done = mpremote(port, steps, cwd=scratch)
    if done.returncode:
        raise MaxiError(f"mpremote could not finish on {port}; it is safe to flash again")


def mpremote(
    port: str, steps: list[list[str]], cwd: str | None = None, capture: bool = False
) -> subprocess.CompletedProcess[str]:
    """Run mpremote's commands in one session, until one fails."""
    command = [sys.executable, "-m", "mpremote", "connect", f"port:{port}"]
    command += [word for step in steps for word in ("+", *step)]
    return subprocess.run(command, cwd=cwd, capture_output=capture, text=True, errors="replace")


def _mount_points() -> Iterable[Path]:
    if os.name == "nt":
        return (Path(f"{letter}:/") for letter in string.ascii_uppercase[3:])
    patterns = ("Volumes/*", "media/*", "media/*/*", "run/media/*/*", "mnt/*")
    return (path for pattern in patterns for path in Path("/").glob(pattern))
