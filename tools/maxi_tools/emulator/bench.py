"""`make bench`: what a foreign telegram, a start and a fade cost on the emulated chip."""

import json
import tempfile
from pathlib import Path

from rich.console import Console
from rich.table import Table

from maxi.wire import timing
from maxi_tools import boards, devices, image, sources, stock, waveform
from maxi_tools.emulator.chip import Chip
from maxi_tools.errors import MaxiError
from maxi_tools.sim import Bus
from maxi_tools.sim.cable import Cable, Tap

TARGET_CYCLES = 2000

_LAMP = {"object": "lamp", "id": "HX127AT4", "subscribe": "Q0001", "group": 3, "speed": "4M"}
_READY, _MARKER = 26, 27
_BACKLOG = 50
_CASES = {
    "4-bit, for Q0002": "0017F01DA7",
    "4-bit, for HX127AT5": "0FEA30B4F01DCC",
    "36-bit, for Q0002": "0017FF800040601DA7",
}

# In place of main.py. It takes over the main loop, and makes one step for each rise of input 0,
# with a spare pin high meanwhile. Input 1 makes it save what it has noted.
_PROBE = """
import gc, json, time
from machine import Pin
from maxi.rp2 import startup, watchdog

# Made before the start, so that they leave the heap as a user's node has it.
pins = Pin({go}), Pin({finish}), Pin({marker}, Pin.OUT), Pin({ready}, Pin.OUT)
notes = [0] * 32

def loop(node, sleeper):
    go, finish, marker, ready = pins
    count = 0
    now = time.ticks_us()
    node.step(now)
    watchdog.stop()
    free = gc.mem_free()
    ready.on()
    while not finish():
        if go():
            while go():
                pass
            used, foreign = gc.mem_alloc(), node.link.receiver.foreign()
            marker.on()
            node.step(now)
            marker.off()
            used = gc.mem_alloc() - used
            notes[count] = node.link.receiver.foreign() - foreign
            notes[count + 1] = used
            count += 2
    with open("notes.json", "w") as file:
        json.dump(notes[:count] + [free], file)
    ready.off()

startup._loop = loop
startup.run()
"""


class _Probe:
    """One emulated Pico, and a peer on its cable that sends back to back."""

    def __init__(self, viper: bool) -> None:
        board = boards.load("pico")
        files = image.node_files(devices.from_keys(_LAMP, "bench"), board)
        pins = {"go": board.inputs[0], "finish": board.inputs[1]}
        pins |= {"ready": _READY, "marker": _MARKER}
        files["main.py"] = _PROBE.format(**pins).encode()
        if not viper:
            plainly = {"maxi/link/receiver.mpy": _receiver_as_bytecode()}
            files[image.ARCHIVE] = image.archive(plainly)
        self._cable = Cable()
        self._peer = Tap(self._cable, 0, lambda _: None)
        self._chip = Chip(self._cable, board, image.build(files, board, stock.locate(board)))
        self._marks: list[float] = []
        self._sent: list[int] = []
        self._chip.watchers[pins["marker"]] = lambda time_ns, _: self._marks.append(time_ns)
        self._chip.run_until(lambda: self._chip.levels[_READY], within_s=3)

    def cycles_of_a_step(self, telegrams: list[bytes]) -> float:
        scheduler, chip = self._cable.scheduler, self._chip
        start_ns = scheduler.now
        chip.stall(True)
        for time_t in waveform.edge_times_t(telegrams):
            scheduler.run_until(start_ns + time_t * timing.t_ns(timing.FASTEST))
            self._peer.drive(1 - self._peer.level)
        chip.stall(False)
        self._sent.append(len(telegrams))
        self._marks.clear()
        for level in (1, 0):
            chip.set_input(chip.board.inputs[0], level)
            scheduler.run_until(scheduler.now + 10e6 * level)
        chip.run_until(lambda: len(self._marks) == 2, within_s=1)
        return (self._marks[1] - self._marks[0]) * chip.board.clock_hz / 1e9

    def heap(self) -> tuple[int, int]:
        """The bytes allocated in all steps, and those that were free before them."""
        chip = self._chip
        chip.set_input(chip.board.inputs[1], 1)
        chip.run_until(lambda: not chip.levels[_READY], within_s=1)
        with chip.filesystem().open("notes.json") as file:
            *notes, free = json.load(file)
        if notes[::2] != self._sent:
            raise MaxiError(f"sent {self._sent} telegrams, but the node noted {notes}")
        return sum(notes[1::2]), free


def _receiver_as_bytecode() -> bytes:
    text = (sources.PACKAGE / "link" / "receiver.py").read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "receiver.py")
        source.write_text(text.replace("    @micropython.viper\n", ""), encoding="utf-8")
        return image.compile_module(source, "maxi/link/receiver.py")


def _time_a_lamp(console: Console) -> None:
    """The image that users flash, at its pins."""
    board, bus = boards.load("pico"), Bus("4M")
    keys = {"object": "lamp", "subscribe": "Q0001", "speed": "4M", "colours": "rgbw"}
    files = image.node_files(devices.from_keys(keys | {"smoothing": "0.54 ms"}, "bench"), board)
    chip = Chip(bus._cable, board, image.build(files, board, stock.locate(board)))
    chip.run_until(lambda: bus.telegrams, within_s=3)
    console.print(f"Power-up to a lamp's first telegram: {1000 * bus.telegrams[0].time:,.0f} ms")

    edges_ns: list[float] = []
    chip.watchers[board.outputs[3]] = lambda time_ns, _: edges_ns.append(time_ns)
    for code, limit_ms in enumerate((2.5, 12.5, 25, 50)):
        bus.publish("Q0001", "LAMPCTRL", "off")
        bus.run(0.06)
        bus.publish("Q0001", "LAMPCTRL", {"levels": [255] * 4, "filter": code})
        bus.run(0.07)
        took_ms = edges_ns[-1] / 1e6 - 1000 * bus.telegrams[-1].time
        console.print(f"An RGBW fade with filter code {code}: {took_ms:.1f} ms, of {limit_ms} ms")


def main() -> None:
    firmware, bytecode = _Probe(viper=True), _Probe(viper=False)
    for probe in (firmware, bytecode):
        probe.cycles_of_a_step([bytes.fromhex(next(iter(_CASES.values())))])  # fills the caches
    empty, empty_bytecode = firmware.cycles_of_a_step([]), bytecode.cycles_of_a_step([])
    table = Table("Telegram", "Alone", "In a backlog", "Bytecode", "Line at 4M", "Target")
    table.title = "Cycles that a telegram for another node costs, on an emulated RP2040"
    for name, text in _CASES.items():
        plain = bytes.fromhex(text)
        alone = firmware.cycles_of_a_step([plain]) - empty
        backlog = (firmware.cycles_of_a_step([plain] * _BACKLOG) - empty) / _BACKLOG
        plainly = bytecode.cycles_of_a_step([plain]) - empty_bytecode
        line = max(waveform.edge_times_t([plain])) * 16
        verdict = f"{TARGET_CYCLES:,} {'met' if alone <= TARGET_CYCLES else 'MISSED'}"
        table.add_row(name, *(f"{n:,.0f}" for n in (alone, backlog, plainly, line)), verdict)
    console = Console(width=100)
    console.print(table)
    console.print("Allocated in all these steps: {} bytes, of {:,} free".format(*firmware.heap()))
    console.print(f"A step of the main loop with nothing to do: {empty:,.0f} cycles")
    _time_a_lamp(console)


if __name__ == "__main__":
    try:
        main()
    except MaxiError as error:
        raise SystemExit(f"bench: {error}") from None
