"""The published FIX20 value, from the sigma-delta converter or one of the chip's own inputs."""

from maxi.attributes import errors, fields
from maxi.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context
    from maxi.objects.published import PublishedValue

_TRIGGER_INPUT = const(1)
_COMPARATOR = const(0b1)  # the converter's pins, as masks (Fig. 7f.1)
_FEEDBACK = const(0b11_0000)
_SIGN = const(1 << 19)

_FASTEST_CLOCK_HZ = const(2_000_000)  # each code up halves it (Fig. 7f.4)
SHORTEST_GATE_US = const(10_000)
_LOOK_AGAIN_US = const(2000)

_ADC_PERIOD_US = const(100_000)
_ADC_FULL = const(0xFFF0)


def clock_hz(code: int) -> int:
    return _FASTEST_CLOCK_HZ >> code


class AnalogInput:
    def __init__(self, context: "Context", published: "PublishedValue") -> None:
        if not published.is_analog:
            return
        settings, options = context.settings, context.settings.options
        self._published = published
        self._errors = context.errors
        unsigned = settings[fields.PUBLISHER_UNSIGNED]
        lowest, highest = (0, 2 * _SIGN - 1) if unsigned else (-_SIGN, _SIGN - 1)
        self._lowest: int = max(lowest, options.get("minimum", lowest))
        self._highest: int = min(highest, options.get("maximum", highest))

        if "adc_channel" in options:
            self._zero: int = options["adc_zero"]
            self._span: int = options["adc_span"]
            self._sample = context.pins.adc(options["adc_channel"])
            self._timer = context.timer(self._read_adc)
            self._timer.start_us(0)
        else:
            context.require_pins(_COMPARATOR, _FEEDBACK)
            offset = settings[fields.ADDA_OFFSET]
            self._zero = offset if unsigned else (offset ^ _SIGN) - _SIGN
            hz = clock_hz(settings[fields.ADDA_CLOCK])
            self._gate = max(1, settings[fields.ADDA_GATE])
            self._gate_us = max(SHORTEST_GATE_US, self._gate * 1000 // (hz // 1000))
            self._sample = context.pins.converter(hz, self._gate)
            self._timer = context.timer(self._read_converter)
            self._timer.start_us(self._gate_us)
        context.inputs.watch(_TRIGGER_INPUT, self._on_trigger)

    def _on_trigger(self, high: int) -> None:
        if high:
            self._published.publish()

    def _read_converter(self) -> None:
        count = self._sample()
        if count < 0:
            self._timer.start_us(_LOOK_AGAIN_US)
            return
        # A little early, so that the readings never fall a gate behind.
        self._timer.start_us(self._gate_us - _LOOK_AGAIN_US)
        self._report(self._zero + count, False, count >= self._gate)

    def _read_adc(self) -> None:
        self._timer.start_us(_ADC_PERIOD_US)
        raw, span = self._sample(), self._span
        # raw * span / 65536, in two parts that stay small ints.
        value = self._zero + (raw * (span >> 12) + (raw * (span & 0xFFF) >> 12) + 8 >> 4)
        pinned = raw >= _ADC_FULL
        self._report(value, pinned and span < 0, pinned and span > 0)

    def _report(self, value: int, pinned_low: bool, pinned_high: bool) -> None:
        low = pinned_low or value < self._lowest
        high = pinned_high or value > self._highest
        self._errors.set(errors.VALUE_TOO_LOW, low)
        self._errors.set(errors.VALUE_TOO_HIGH, high)
        self._published.measure(min(max(value, self._lowest), self._highest), not (low or high))
