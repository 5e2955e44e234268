"""A cable with stations on it, each a real `Link` on the PIO engine or on the simulator's line."""

from itertools import accumulate

from host_tests import reference
from maxi.clock import Clock
from maxi.link import receiver
from maxi.link.link import Link
from maxi_emulator.engine import Engine
from maxi_tools.files import boards
from maxi_tools.notation import speeds
from maxi_tools.sim.cable import Cable, Tap
from maxi_tools.sim.line import SimLine

BOARD = boards.load("pico")

# T as a share of nominal, as §1.9 reckons ±6 %.
FAST, SLOW = 0.94, 1.06
LONGEST_LINE_T = 0.88
SAMPLE_T = 1 / 8


class Station:
    def __init__(self, rig, place_t, t):
        speed, place_ns, clock_error = speeds.parse(rig.speed), place_t * rig.t_ns, 1 / t - 1
        if rig.kind == "pio":
            self.engine = Engine(rig.cable, BOARD, speed, place_ns, clock_error)
            self.line, self.tap = self.engine.line, self.engine.tap
        else:
            self.line = SimLine(rig.cable, speed, place_ns, clock_error)
            self.tap = self.line.tap
        self._rig = rig
        self.clock = Clock(0)
        self.link = Link(self.line, self.clock)
        self.stalled = False
        self.heard = []  # each whole telegram in hex, and "?" for anything else
        self.priorities = []
        self.pulses = []  # [on, off, level] of this station's driver, in T
        self.tap.on_driver = self._on_driver
        self._receiver = receiver.Receiver(self.line)
        self._receiver.filter.add(b"", b"")

    def _on_driver(self, level):
        if level is None:
            self.pulses[-1][1] = self._rig.now_t
        else:
            self.pulses.append([self._rig.now_t, None, level])

    def hold(self):
        if self._rig.kind == "pio":
            return self.engine.levels[BOARD.line["hold"]]
        return self.line.hold

    def losses(self):
        counters = vars(self.link.counters)
        return {name: n for name, n in counters.items() if n and name not in ("sent", "received")}

    def send(self, text, **options):
        plain = bytes.fromhex(text)
        self.link.sender.send(plain, len(plain), **options)
        self.step()

    def step(self):
        self.clock.advance(int(self._rig.cable.scheduler.now / 1000))
        self.link.step()
        while found := self._receiver.poll():
            plain = self._receiver.telegram[: self._receiver.length()]
            self.heard.append(plain.hex().upper() if found == receiver.TELEGRAM else "?")
            self.priorities.append(self._receiver.priority())


class Rig:
    """All times are in nominal T. The rig's own peer is an ideal transmitter at place 0."""

    def __init__(self, kind, speed="250k"):
        self.kind = kind
        self.speed = speed
        self.t_ns = reference.SPEEDS_T_NS[speed]
        self.cable = Cable()
        self.stations = []
        self.edges = []  # as the peer sees them
        self.peer = Tap(self.cable, 0, lambda _: self.edges.append(self.now_t))

    @property
    def now_t(self):
        return self.cable.scheduler.now / self.t_ns

    def station(self, place_t=0, t=1):
        """Add a station whose own T is `t`, and wait until it knows that the line is idle."""
        self.stations.append(Station(self, place_t, t))
        self.run(20.37)
        return self.stations[-1]

    def run(self, length_t, step_t=3):
        """Let time pass. Each station that is not stalled looks at its line every `step_t`."""
        end_t = self.now_t + length_t
        while self.now_t < end_t - 1e-6:
            self.cable.scheduler.run_until(min(self.now_t + step_t, end_t) * self.t_ns)
            for station in self.stations:
                if not station.stalled:
                    station.step()

    def toggle_at(self, *times_t):
        """Make the peer invert the line at these times from now."""
        scheduler = self.cable.scheduler
        for time_t in times_t:
            when = scheduler.now + time_t * self.t_ns
            scheduler.at(when, lambda: self.peer.drive(1 - self.peer.level))

    def play(self, symbols_t, rest_t=25):
        """Send a start bit now and then these symbols, and run until the line has rested."""
        self.toggle_at(0, *accumulate(symbols_t))
        self.run(sum(symbols_t) + rest_t)

    def play_telegram(self, text, t=1, rest_t=25, **options):
        self.play([t * each for each in reference.symbols_t(text, **options)], rest_t)
