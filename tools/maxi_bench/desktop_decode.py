"""The real `maxi decode`, without `--speed`, on a capture and on one ten times as long."""

import json
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from itertools import cycle, islice, pairwise
from pathlib import Path

from maxi_bench.figure import Figure
from maxi_tools.captures import waveform
from maxi_tools.captures.vcd import to_vcd

_TELEGRAMS = ("7DFF101D86", "000FF01D80", "0FEA30946400007036", "000FFF800040601D80")
_SHORT = 1000
_T_NS = 2000
_SAMPLES_PER_T = 8
_CHUNK_BYTES = 4 << 20  # as sigrok has them

# A child's peak memory starts from its parent's, so the command needs a small parent.
_LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


def _write_vcd(path: Path, edges_t: list[int]) -> None:
    path.write_bytes(to_vcd((each * _T_NS for each in edges_t), 20 * _T_NS))


def _write_saleae(path: Path, edges_t: list[int]) -> None:
    rows = (f"{each * _T_NS / 1e9:.9f},{n % 2}\n" for n, each in enumerate([0, *edges_t]))
    path.write_text("Time [s],COM\n" + "".join(rows))


def _write_sigrok(path: Path, edges_t: list[int]) -> None:
    spans = enumerate(pairwise([0, *edges_t, edges_t[-1] + 20]))
    samples = b"".join(bytes([n % 2]) * (end - at) * _SAMPLES_PER_T for n, (at, end) in spans)
    hz = _SAMPLES_PER_T * 1_000_000_000 // _T_NS
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(
            "metadata", f"[device 1]\ncapturefile=logic-1\nsamplerate={hz}\nprobe1=COM\nunitsize=1"
        )
        for number, at in enumerate(range(0, len(samples), _CHUNK_BYTES), 1):
            archive.writestr(f"logic-1-{number}", samples[at : at + _CHUNK_BYTES])


def _cost(write: Callable[[Path, list[int]], None], count: int) -> tuple[float, int]:
    """CPU seconds and peak memory, for telegrams back to back. All must come out right."""
    sent = list(islice(cycle(_TELEGRAMS), count))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "capture")
        write(path, list(waveform.edge_times_t(map(bytes.fromhex, sent))))
        command = [sys.executable, "-m", "maxi_tools", "decode", str(path), "--json"]
        output = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command], text=True)
    *lines, usage = output.splitlines()
    assert [json.loads(line)["hex"] for line in lines] == sent
    seconds, memory = usage.split()
    return float(seconds), int(memory)


def figures() -> Iterator[Figure]:
    for name, write in (("VCD", _write_vcd), ("sigrok", _write_sigrok), ("Saleae", _write_saleae)):
        (short_s, short_memory), (long_s, long_memory) = (
            _cost(write, count) for count in (_SHORT, 10 * _SHORT)
        )
        longer = f"Decoding {name}, ten times as long"
        yield Figure(f"{longer}: time", long_s / short_s, "times", 10)
        yield Figure(f"{longer}: memory", long_memory / short_memory, "times", 1.1)
        yield Figure(f"Decoding {name}", 9 * _SHORT / (long_s - short_s), "telegrams/s")
