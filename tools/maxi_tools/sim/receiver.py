"""What `pio.receiver` does, edge by edge."""

from array import array
from collections.abc import Callable

from maxi.link import symbols
from maxi.wire import timing
from maxi_tools.sim.cable import Cable, Tap
from maxi_tools.sim.scheduler import Alarm

_GLITCH_T = 1 / 6


class SimReceiver:
    """Accepts pulses (§1.7.1), and reports their timing in a ring (§1.9)."""

    def __init__(
        self,
        cable: Cable,
        speed: int,
        place_ns: float = 0,
        clock_error: float = 0,
        on_news: Callable[[], object] = lambda: None,
    ) -> None:
        self.ring = array("H", bytes(2 * symbols.RING_WORDS))
        self.countdown = array("I", [symbols.POSITIONS])
        self.hold = 0
        self.start_bit_ns = 0.0
        self._clock_error = clock_error
        self._scheduler = cable.scheduler
        self._on_news = on_news
        self.tap = Tap(cable, place_ns, self._on_level)

        self._edge: float | None = None  # of a pulse that is not yet accepted
        self._dropout = 0.0
        self._acceptance = Alarm(self._scheduler, self._accept)
        self._silence = Alarm(self._scheduler, self._on_silence)
        self._restart(speed)

    def _restart(self, speed: int) -> None:
        self._speed = speed
        self._t = timing.t_ns(speed) / (1 + self._clock_error)
        self._last_edge = self._scheduler.now - timing.PULSE_T * self._t
        self._word = self._codes = 0
        self._saved = self.idle = False
        self._silence.set(self._after(timing.SAVE_T))

    def _after(self, length_t: float) -> float:
        return self._last_edge + length_t * self._t

    def _on_level(self, level: int) -> None:
        now = self._scheduler.now
        glitch = _GLITCH_T * self._t
        if level == self.hold:
            self._dropout = now
            self._acceptance.cancel()
            if self._edge is not None and now - self._edge < glitch:
                self._edge = None
            return
        if self._edge is None or now - self._dropout >= glitch:
            self._edge = max(now, self._after(timing.PULSE_T))
        self._acceptance.set(self._edge + timing.ACCEPT_T * self._t)

    def _accept(self) -> None:
        assert self._edge is not None
        length_t = (self._edge - self._last_edge) / self._t
        self._last_edge, self._edge = self._edge, None
        self.hold ^= 1
        was_idle = self.idle
        if was_idle:
            self.start_bit_ns = self._last_edge
            self._word, self._codes = symbols.START_MARK, 7
        elif not self._saved:
            self._word = self._word << 2 | symbols.code(length_t)
            self._codes += 1
            if self._codes == 8:
                self._push()
        self.idle = self._saved = False
        self._silence.set(self._after(timing.SAVE_T))
        self._on_pulse(length_t, was_idle)

    def _on_silence(self) -> None:
        if self._saved:
            self.idle = True
            self._on_idle()
        else:
            self._saved = True
            self._push()
            self._silence.set(self._after(timing.RESET_T))
        self._on_news()

    def _push(self) -> None:
        self.ring[-self.countdown[0] % symbols.RING_WORDS] = self._word
        self.countdown[0] = self.countdown[0] - 1 or symbols.POSITIONS
        self._word = self._codes = 0

    def _on_pulse(self, length_t: float, was_idle: bool) -> None:
        """For the transmitter, which the receiver paces."""

    def _on_idle(self) -> None:
        """Likewise."""
