"""The simulator's `maxi.port.Pins`."""

from array import array
from collections.abc import Callable, Iterable
from typing import Any

from maxi_tools.files.devices.analog import TEMPERATURE_CHANNEL, temperature_share
from maxi_tools.sim.hosts import SimDmx, SimUart, SimUsb


def _mask(numbers: list[int]) -> int:
    return sum(1 << number for number in numbers)


def _connected(gpios: Iterable[int | None]) -> int:
    return _mask([number for number, gpio in enumerate(gpios) if gpio is not None])


class SimPins:
    """Its own modulator, strip and SPI master. An output is the share of time that it is high."""

    def __init__(
        self, options: dict[str, Any], now_us: Callable[[], float], others: list["SimPins"]
    ) -> None:
        """`others` are the pins of the same board, with which it shares one state machine."""
        self.options = options
        self.connected_inputs = _connected(options.get("inputs", range(8)))
        self.connected_outputs = _connected(options.get("outputs", range(9)))
        self._others = others
        self.levels = _mask(options.get("pull_up", []))  # at the input pins
        self.inverted_inputs = _mask(options.get("invert_inputs", []))
        self.keys: list[tuple[int, int]] = []  # that join an output to an input
        self.analog = 27.0 if options.get("adc_channel") == TEMPERATURE_CHANNEL else 0.0
        self.transfers: list[str] = []
        self.spi_reply = ""
        self.frame = bytearray()
        self.pixel_bytes = b""  # the last frame that a strip was sent
        self.host_uart = SimUart()
        self.host_usb = SimUsb()
        self.host_dmx: SimDmx | None = None
        self._inverted_outputs = _mask(options.get("invert_outputs", []))
        self._now_us = now_us
        self._last_read = self._catching = self._caught = 0
        self.release()

    def set_input(self, number: int, high: bool) -> None:
        self._caught |= (self.levels ^ high << number) & 1 << number
        self.levels = self.levels & ~(1 << number) | high << number

    def output(self, number: int) -> float:
        if not self.connected_outputs >> number & 1:
            return 0.0
        share = self._outputs[number]
        return 1 - share if self._inverted_outputs >> number & 1 else share

    def read(self) -> int:
        active = self._active()
        self._last_read = active ^ self._caught & self._catching & ~(active ^ self._last_read)
        self._caught = 0
        return self._last_read

    def is_stale(self) -> bool:
        return self._active() != self._last_read

    def write(self, output: int, high: int) -> None:
        self._outputs[output] = float(bool(high))

    def switch(self, outputs: int, highs: int) -> None:
        for output in range(outputs.bit_length()):
            if outputs >> output & 1:
                self.write(output, highs >> output & 1)

    def catch_pulses(self, number: int) -> None:
        self._catching |= 1 << number

    def modulator(self, outputs: int, bits: int, inverted: int) -> "SimPins":
        self._modulated, self._bits, self._complements = outputs, bits, inverted
        return self

    def show(self, duties: "array[int]") -> None:
        for output, duty in enumerate(duties):
            if self._modulated >> output & 1:
                share = duty / (1 << self._bits)
                self._outputs[output] = 1 - share if self._complements >> output & 1 else share

    def beeper(self, output: int) -> Callable[[int], None]:
        def sound(on: int) -> None:
            self._outputs[output] = self._outputs[output + 1] = 0.5 * on

        return sound

    def spi(self, mode: int, speed: int, selects: bool, data_out: int) -> "SimPins":
        self.write(4, mode >> 1)
        if selects:
            self.write(5, 1)
        return self

    def exchange(self, data: bytearray, bits: int, answer: bytearray | None) -> None:
        self.transfers.append(data.hex().upper()[: bits // 4])
        if answer:
            answer[:] = bytes.fromhex(self.spi_reply[: bits // 4].ljust(2 * len(answer), "0"))

    def uart(self, speed: int) -> SimUart:
        self._take_machine()
        return self.host_uart

    def dmx(self, words: int) -> SimDmx:
        self._take_machine()
        self.host_dmx = self.host_dmx or SimDmx(words)
        return self.host_dmx

    def strip(self, length: int) -> "SimPins":
        self._take_machine(shared=True)
        self.frame = bytearray(length)
        return self

    def is_ready(self) -> bool:
        return True

    def send(self) -> None:
        self.pixel_bytes = bytes(self.frame)

    def usb(self) -> SimUsb:
        return self.host_usb

    def converter(self, clock_hz: int, gate: int) -> Callable[[], int]:
        self._take_machine()
        gate_us = gate * 1e6 / clock_hz
        began_us = self._now_us()
        taken = 0

        def take() -> int:
            nonlocal taken
            ended = int((self._now_us() - began_us) / gate_us)
            if ended == taken:
                return -1
            taken = ended
            share = min(max(self.analog, 0), 1)
            self._outputs[4:6] = share, 1 - share
            return round(share * gate)

        return take

    def adc(self, channel: int) -> Callable[[], int]:
        def sample() -> int:
            share = (
                temperature_share(self.analog) if channel == TEMPERATURE_CHANNEL else self.analog
            )
            return min(max(round(share * 0x10000), 0), 0xFFF0)

        return sample

    def release(self) -> None:
        self._outputs = [0.0] * 9
        self._catching = self._modulated = 0
        self.host_dmx = None
        self.pixel_bytes = bytes(len(self.frame))
        self.machine_user: object = None

    def _take_machine(self, shared: bool = False) -> None:
        """Strips share it. A backup does not tell the wiring, and is not held to one Pico's."""
        user = SimPins if shared else self
        if "inputs" in self.options and {each.machine_user for each in self._others} - {None, user}:
            raise OSError("no state machine is free")
        self.machine_user = user

    def _active(self) -> int:
        active = self.levels ^ self.inverted_inputs
        for output, number in self.keys:
            active |= (self._outputs[output] == 1) << number
        return active & self.connected_inputs
