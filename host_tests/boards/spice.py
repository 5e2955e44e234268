"""ngspice on the circuits in boards/, alone or in step with the real PIO programs."""

import re
import subprocess

from host_tests.rig import BOARD, Rig
from maxi_tools import sources

DRIVEN = ("tx_enable", "tx_level", "hold", "detect")
LOGIC_V = 3.3

_FILES = [*sources.BOARDS.glob("spice/*.lib"), *sources.BOARDS.glob("*/circuit.cir")]
# For a whole telegram: three times as quick as ngspice's defaults.
QUICK = ".options method=gear reltol=3m abstol=1u vntol=1m chgtol=10p\n"
_PAD_OHMS = 40
_LONGEST_RUN_T = 2000
_END = "all said"


class Spice:
    """One ngspice process, in its pipe mode."""

    def __init__(self, folder):
        self._folder = folder
        self._process = subprocess.Popen(
            ["ngspice", "--no-spiceinit", "--pipe"],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def load(self, circuit):
        includes = "".join(f'.include "{path}"\n' for path in _FILES)
        (self._folder / "test.cir").write_text(f"test\n{includes}{circuit}\n.end\n", "utf-8")
        # On circuits this small, threads only wait for one another.
        self.do("set num_threads=1", "set numdgt=10", "set noinit", "source test.cir")

    def close(self):
        self._process.kill()
        self._process.communicate()

    def do(self, *commands):
        """Run these, and return each `name = number` that they print."""
        print(*commands, f"echo {_END}", sep="\n", file=self._process.stdin, flush=True)
        said = ""
        for line in self._process.stdout:
            if line.rstrip().endswith(_END) and "echo" not in line:
                break
            said += line
        # "out of range" is from a first guess at the operating point, which ngspice then drops.
        assert not re.search("Error(?!.*out of range for)|too small|aborted", said), said
        found = re.findall(r"^(\S+) *= +(-?\d\S*)", said, re.M)
        return {name: float(number) for name, number in found}

    def measure(self, step_and_end, **measures):
        """Run a transient analysis, and give the results of these `meas` commands, in order."""
        commands = [f"meas tran {name} {how}" for name, how in measures.items()]
        found = self.do(f"tran {step_and_end}", *commands)
        return [found[name] for name in measures]


def pads(node, **waveforms):
    """A Pico's line outputs, as the nets `tx_enable0` and so on. One not named is low."""
    return "".join(
        f"V{pin}{node} pad_{pin}{node} 0 {waveforms.get(pin, 0)}\n"
        f"R{pin}{node} pad_{pin}{node} {pin}{node} {_PAD_OHMS}\n"
        for pin in DRIVEN
    )


def interface(node, com, level_2=0, supply="lplus", **waveforms):
    pins = " ".join(f"{pin}{node}" for pin in ("rx", *DRIVEN))
    return f"X{node} {supply} {com} {pins} line_interface level_2={level_2}\n" + pads(
        node, **waveforms
    )


def bench_bus(wire_pf, *waveforms):
    """Three Picos, and the capacitance of their wires."""
    pins = " ".join(f"rx{node} tx_enable{node} tx_level{node}" for node in range(3))
    circuit = f"Vusb usb 0 4.7\nX0 bus usb usb usb {pins} bench_bus\nCwire bus 0 {wire_pf}p\n"
    given = dict(enumerate(waveforms))
    return circuit + "".join(pads(node, **given.get(node, {})) for node in range(3))


class WiredRig(Rig):
    """Stations on the PIO engine, whose pins are the nets of `pads`, and `rx0`, `rx1` and so on.

    Pins and circuit meet about once a PIO cycle. That makes a signal later, and never sooner.
    """

    def __init__(self, spice, speed, clocks, probes=()):
        """`clocks` has each station's own T. `traces` gets the probes' values at each meeting."""
        super().__init__("pio", speed)
        for t in clocks:
            self.station(t=t)
        self.cable.taps.clear()
        self.traces = {probe: [] for probe in probes}
        self._spice = spice
        self._began_ns = self.cable.scheduler.now
        self._cycle_ns = self.t_ns / 16
        self._levels = {}
        self._probes = [f"v(rx{node})" for node in range(len(clocks))] + list(probes)
        spice.do(f"save {' '.join(self._probes)}")
        self._run_circuit(f"tran {self._cycle_ns / 2}n {_LONGEST_RUN_T * self.t_ns}n")

    def _run_circuit(self, how):
        commands = ["delete all"] if how == "resume" else []
        for node, station in enumerate(self.stations):
            for pin in DRIVEN:
                level = station.engine.levels[BOARD.line[pin]]
                if level != self._levels.get((pin, node), 0):
                    self._levels[pin, node] = level
                    commands.append(f"alter v{pin}{node} = {level * LOGIC_V}")
        scheduler = self.cable.scheduler
        commands += [f"stop when time > {scheduler.now - self._began_ns + 0.6 * self._cycle_ns}n"]
        latest = [f"{probe}[length(time)-1]" for probe in ("time", *self._probes)]
        printed = self._spice.do(*commands, how, f"print {' '.join(latest)}")
        now_s, *values = (printed[each] for each in latest)
        scheduler.at(self._began_ns + now_s * 1e9, self._meet, values)

    def _meet(self, values):
        for station, volts in zip(self.stations, values, strict=False):
            station.engine.set_input(BOARD.line["rx"], int(volts > LOGIC_V / 2))
        for trace, value in zip(self.traces.values(), values[len(self.stations) :], strict=True):
            trace.append(value)
        self._run_circuit("resume")
