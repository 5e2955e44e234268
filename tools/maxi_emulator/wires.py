"""The simulator's buses and chips, on the pins of an emulated Pico."""

from collections.abc import Iterator
from contextlib import suppress

from rp2040py.gpio_pin import GPIOPinState
from rp2040py.peripherals.i2c import I2CMode

from maxi_emulator.chip import Chip
from maxi_tools.files.devices import Device
from maxi_tools.files.devices.needs import FIRST_ADC_GPIO
from maxi_tools.sim.buses import I2cBus, I2cChip, OneWireBus, Wiring
from maxi_tools.sim.sensors import SimSensors

_LOOK_NS = 250_000  # at what a test may have changed: shorts, voltages and contacts

# A typical DS18B20's times, in nanoseconds.
_RESET = 440_000
_PRESENCE = (30_000, 150_000)
_SAMPLE = 30_000  # of a slot, which is also when it lets go of a 0


class Wires(SimSensors):
    """A model for each of a device's sensors. Its `set` is the simulator's `set_sensor`."""

    def __init__(self, chip: Chip, device: Device) -> None:
        wiring = Wiring(lambda: chip.now_ns() / 1e9)
        super().__init__(device.sensors, wiring)
        self._chip = chip
        self.i2c = {gpios: I2cPins(chip, bus, *gpios) for gpios, bus in wiring.i2c.items()}
        self._one_wire = [OneWirePin(chip, bus, gpio) for gpio, bus in wiring.one_wire.items()]
        self._look()

    def attach_i2c(self, chip: I2cChip, *, sda: int, scl: int, address: int) -> None:
        """For a script's own driver, whether that uses `machine.I2C` or `SoftI2C`."""
        bus = self.wiring.i2c[sda, scl]
        bus.chips[address] = chip
        if (sda, scl) not in self.i2c:
            self.i2c[sda, scl] = I2cPins(self._chip, bus, sda, scl)
        I2cController(self._chip, bus, sda // 2 % 2)

    def _look(self) -> None:
        chip = self._chip
        for pins in self.i2c.values():
            pins.settle()
        for pin in self._one_wire:
            pin.settle()
        for gpio, voltage in self.wiring.voltages.items():
            chip.mcu.adc.channel_values[gpio - FIRST_ADC_GPIO] = voltage() >> 4
        for gpio, contact in self.wiring.contacts.items():
            chip.mcu.gpio[gpio].set_input_value(not contact.is_closed(contact.now()))
        if self.chips:
            chip.at(chip.now_ns() + _LOOK_NS, self._look)


class _OpenDrain:
    """A pulled-up wire that the Pico and a chip may each pull low."""

    def __init__(self, chip: Chip, gpio: int) -> None:
        self.pin = chip.mcu.gpio[gpio]
        self.level = True
        self.pin.set_input_value(True)

    def is_pulled_by_pico(self) -> bool:
        return bool(self.pin.value == GPIOPinState.LOW)

    def settle(self, is_pulled_by_chip: bool) -> bool:
        """Whether the level has changed."""
        before, self.level = self.level, not (is_pulled_by_chip or self.is_pulled_by_pico())
        if self.level != before:
            self.pin.set_input_value(self.level)
        return self.level != before


class I2cPins:
    def __init__(self, chip: Chip, bus: I2cBus, sda: int, scl: int) -> None:
        self.holds_clock = False
        self._bus = bus
        self._sda, self._scl = _OpenDrain(chip, sda), _OpenDrain(chip, scl)
        self._bits: Iterator[int] = iter(())  # what the chips do to SDA, for each clock
        self._bit = 1
        self._sampled = 1
        self._written: tuple[int, bytearray] | None = None
        for wire in (self._sda, self._scl):
            wire.pin.add_listener(lambda *_: self.settle())

    def jam(self, clocks: int) -> None:
        """Hold SDA low for so many clocks, as a chip does that was cut off within a byte."""
        self._bits, self._bit = iter([0] * (clocks - 1)), 0
        self._sda.settle(True)

    def settle(self) -> None:
        if self._scl.settle(self.holds_clock):
            if self._scl.level:
                self._sampled = self._sda.level
            else:
                self._bit = next(self._bits, 1)
        if self._sda.settle(self._bus.shorted or not self._bit) and self._scl.level:
            if self._written:  # a start or a stop ends it
                with suppress(OSError):
                    self._bus.write(self._written[0], bytes(self._written[1]))
            self._written = None
            self._bits = iter(()) if self._sda.level else self._transfer()

    def _transfer(self) -> Iterator[int]:
        received = bytearray()
        yield from self._receive(received)
        address, is_read = divmod(received.pop(), 2)
        if address not in self._bus.chips:
            return
        if not is_read:
            self._written = (address, received)
            while True:
                yield 0
                yield from self._receive(received)
        try:
            answer = self._bus.begin_read(address)
        except OSError:
            return
        yield 0
        for byte in answer:
            for place in reversed(range(8)):
                yield byte >> place & 1
            yield 1
            if self._sampled:
                return

    def _receive(self, received: bytearray) -> Iterator[int]:
        byte = 0
        for _ in range(8):
            yield 1
            byte = byte << 1 | self._sampled
        received.append(byte)


class I2cController:
    """The emulator's I2C controllers do not reach its pins, but tell of each byte."""

    def __init__(self, chip: Chip, bus: I2cBus, number: int) -> None:
        self._bus = bus
        self._written: tuple[int, bytearray] | None = None
        self._answer: Iterator[int] = iter(())
        self._controller = controller = chip.mcu.i2c[number]
        controller.on_connect = self._on_connect
        controller.on_write_byte = self._on_write
        controller.on_read_byte = lambda _: controller.complete_read(next(self._answer))
        controller.on_stop = self._on_stop

    def _on_connect(self, address: int, mode: I2CMode) -> None:
        self._end_write()
        is_answered = address in self._bus.chips
        if mode == I2CMode.WRITE:
            self._written = (address, bytearray())
        else:
            try:
                self._answer = self._bus.begin_read(address)
            except OSError:
                is_answered = False
        self._controller.complete_connect(is_answered)

    def _on_write(self, byte: int) -> None:
        if self._written:
            self._written[1].append(byte)
        self._controller.complete_write(True)

    def _on_stop(self) -> None:
        self._end_write()
        self._controller.complete_stop()

    def _end_write(self) -> None:
        written, self._written = self._written, None
        if written:
            with suppress(OSError):
                self._bus.write(written[0], bytes(written[1]))


class OneWirePin:
    def __init__(self, chip: Chip, bus: OneWireBus, gpio: int) -> None:
        self._chip = chip
        self._bus = bus
        self._wire = _OpenDrain(chip, gpio)
        self._fell_ns: float | None = None
        self._pulled_ns = (0.0, 0.0)  # from when until when a chip holds the wire
        self._wire.pin.add_listener(lambda *_: self._on_pico())

    def settle(self) -> None:
        start, end = self._pulled_ns
        self._wire.settle(self._bus.shorted or start <= self._chip.now_ns() < end)

    def _on_pico(self) -> None:
        now = self._chip.now_ns()
        if self._wire.is_pulled_by_pico():
            self._fell_ns = now
            if self._bus.is_pulled_low():
                self._pull(now, now + _SAMPLE)
        elif self._fell_ns is not None:
            low_ns, self._fell_ns = now - self._fell_ns, None
            if low_ns >= _RESET:
                if self._bus.reset():
                    self._pull(now + _PRESENCE[0], now + _PRESENCE[1])
            else:
                self._bus.slot(low_ns < _SAMPLE)
        self.settle()

    def _pull(self, start_ns: float, end_ns: float) -> None:
        self._pulled_ns = (start_ns, end_ns)
        for time_ns in self._pulled_ns:
            self._chip.at(time_ns + 100, self.settle)
