"""What the parts of a device file need of one Pico, and whether it has enough."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from maxi.attributes import fields
from maxi.wire import signature
from maxi_tools.errors import MaxiError
from maxi_tools.files.boards import Board
from maxi_tools.files.devices.analog import TEMPERATURE_CHANNEL
from maxi_tools.files.devices.objects import DeviceObject

FIRST_ADC_GPIO = 26

# What the line leaves of the RP2040's 8 state machines and 12 DMA channels (docs/bit-engine.md).
_DMA_CHANNELS = 5
_MODULATOR_DMA = 2
_MODULATOR_GPIOS = 16
_PWM_CHANNELS = 16  # two to a slice, which gives both their frequency
_SPARE_PWM_HZ = 2000
_STRIPS = "pixel strips"  # all of which share one machine and one DMA channel


@dataclass(frozen=True)
class Need:
    owner: str  # like "[objects.fan]"
    gpios: dict[str, int] = field(default_factory=dict)  # by the key that names each
    bus: str = ""  # owners on the same one may give a key the same GPIO
    has_board_pins: bool = False  # the board file's 8 inputs and 9 outputs
    dimmed: tuple[str, ...] = ()  # the keys of outputs that pulse
    pwm_hz: int | None = None
    machine: str = ""  # what it needs the spare state machine for
    dma_channels: int = 0
    is_modem: bool = False


def of_object(described: DeviceObject) -> Need:
    options = described.options
    gpios = {
        f"{side}_{number}": gpio
        for side in ("input", "output")
        for number, gpio in enumerate(options.get(f"{side}s", ()))
        if gpio is not None
    }
    if options.get("adc_channel", TEMPERATURE_CHANNEL) != TEMPERATURE_CHANNEL:
        gpios["source"] = FIRST_ADC_GPIO + options["adc_channel"]
    owner = f"[objects.{described.name}]" if described.name else "the object"
    machine, dma_channels, required = _machine(described)
    if "inputs" in options:
        if missing := [key for key in required if key not in gpios]:
            raise MaxiError(f"{owner}: {machine} needs {' and '.join(missing)} in pins")
        if "output_5" in required and gpios["output_5"] != gpios["output_4"] + 1:
            raise MaxiError(f"{owner}: {machine} needs output_5 on the GPIO after output_4's")
    return Need(
        owner,
        gpios,
        has_board_pins="inputs" not in options,
        dimmed=tuple(f"output_{number}" for number in _dimmed_outputs(described)),
        pwm_hz=options.get("pwm_hz"),
        machine=machine,
        dma_channels=dma_channels,
        is_modem=described.kind == "modem",
    )


def check(needs: list[Need]) -> None:
    """All that holds on any board."""
    _check_gpios(needs, {}, None)
    strips = [each for each in needs if each.machine == _STRIPS]
    needs = [each for each in needs if each not in strips[1:]]
    if len(users := [each for each in needs if each.machine]) > 1:
        first, second = users[:2]
        raise MaxiError(
            f"{first.owner} needs a state machine for {first.machine}, and {second.owner} one for "
            f"{second.machine}. The line leaves only one; move one of them to another Pico"
        )
    if len(modems := [each.owner for each in needs if each.is_modem]) > 1:
        raise MaxiError(f"{modems[0]} and {modems[1]} are both modems, and a node can have one")
    pulses = any(key in each.gpios for each in needs if not each.pwm_hz for key in each.dimmed)
    wanted = _MODULATOR_DMA * pulses + sum(each.dma_channels for each in needs)
    if wanted > _DMA_CHANNELS:
        owners = ["its dimmed outputs"] * pulses + [
            each.owner for each in needs if each.dma_channels
        ]
        raise MaxiError(
            f"it needs {wanted} DMA channels, and the line leaves {_DMA_CHANNELS}; they are for "
            f"{', '.join(owners)}. Move one of them to another Pico"
        )


def check_on(board: Board, needs: list[Need]) -> None:
    _check_gpios(needs, board.own_gpios(), board)
    _check_pwm(needs, board)


def _machine(described: DeviceObject) -> tuple[str, int, tuple[str, ...]]:
    """What for, with how many DMA channels, and on which pins."""
    host, attributes = described.options.get("host"), described.attributes
    is_default_modem = described.kind == "blank" and not (
        described.name or "inputs" in described.options
    )
    if (described.kind == "modem" and not host) or is_default_modem:
        return "its UART", 3, ("input_0", "output_0")
    if "pixels" in described.options:
        return _STRIPS, 1, ()
    if host == "dmx":
        return "DMX512", 2, ("input_0",)
    is_analog = signature.is_fix(signature.expand_type(attributes[fields.PUBLISHER_TYPE]))
    if described.kind == "adda" and is_analog and "adc_channel" not in described.options:
        return "the sigma-delta converter", 0, ("input_0", "output_4", "output_5")
    return "", 0, ()


def _dimmed_outputs(described: DeviceObject) -> list[int]:
    """Those that may be, by Figs. 7a.1 to 7f.1."""
    attributes, kind = described.attributes, described.kind
    main = [n for n in range(4) if not attributes[fields.SWITCHED_OUTPUTS] >> (3 - n) & 1]
    if "pixels" in described.options or kind == "blind":
        return []
    if kind == "lamp":
        return [*main, 4, 5, 7, 8]
    if (
        kind == "adda"
        and signature.expand_type(attributes[fields.SUBSCRIBER_TYPE]) == signature.RAW
    ):
        return [6, 7]
    light = [6] if kind in ("keypad", "modem", "spi") and not attributes[fields.GRPTYPE] else []
    beeper = [7, 8] if kind == "keypad" and attributes[fields.KEYPAD_BEEPER] else []
    return main + light + beeper


def _gpios(need: Need, board: Board | None) -> dict[str, int]:
    if not (board and need.has_board_pins):
        return need.gpios
    sides = (("input", board.inputs), ("output", board.outputs))
    own = {f"{side}_{n}": gpio for side, gpios in sides for n, gpio in enumerate(gpios)}
    return own | need.gpios


def _check_gpios(needs: list[Need], reserved: dict[int, str], board: Board | None) -> None:
    users: dict[int, tuple[Need, str]] = {}
    for need in needs:
        for key, gpio in _gpios(need, board).items():
            use = f"{need.owner}: {key} is GPIO {gpio}"
            if gpio in reserved:
                raise MaxiError(
                    f"{use}, which the board file uses {reserved[gpio]}; choose another"
                )
            other, its_key = users.setdefault(gpio, (need, key))
            if its_key != key or not (other is need or (need.bus and need.bus == other.bus)):
                advice = "move one"
                if other.has_board_pins:
                    advice = "give the object its own pins, like pins = { output_0 = 8 }"
                raise MaxiError(f"{use}, and so is {its_key} of {other.owner}; {advice}")


def _check_pwm(needs: list[Need], board: Board) -> None:
    channels: dict[int, str] = {}
    slices: dict[int, tuple[str, int]] = {}
    for use, gpio, hz in _pwm_uses(needs, board):
        if (other := channels.setdefault(gpio % _PWM_CHANNELS, use)) != use:
            raise MaxiError(f"{other} and {use} need the same PWM channel; move one")
        other, its_hz = slices.setdefault(gpio % _PWM_CHANNELS // 2, (use, hz))
        if its_hz != hz:
            raise MaxiError(
                f"{other} and {use} share a PWM slice, but have {its_hz} Hz and {hz} Hz; "
                "give both one pwm, or move one"
            )


def _pwm_uses(needs: list[Need], board: Board) -> Iterator[tuple[str, int, int]]:
    """With `pwm`, or with a dimmed output beyond the modulator's reach, as `maxi.rp2` chooses."""
    wired = [(each, _gpios(each, board)) for each in needs]
    outputs = [gpio for _, gpios in wired for key, gpio in gpios.items() if "output_" in key]
    first = min(outputs, default=0)
    end = first + _MODULATOR_GPIOS
    if first < board.line["strobe"] < end:
        end = board.line["strobe"]
    for need, gpios in wired:
        dimmed = {key: gpios[key] for key in need.dimmed if key in gpios}
        if need.pwm_hz or any(gpio >= end for gpio in dimmed.values()):
            for key, gpio in dimmed.items():
                yield f"{key} of {need.owner} (GPIO {gpio})", gpio, need.pwm_hz or _SPARE_PWM_HZ
