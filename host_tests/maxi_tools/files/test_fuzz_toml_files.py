"""Device, bus and board files: read right, or refused with `MaxiError`."""

import json
import tomllib

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from host_tests.maxi_tools.fuzzing import ENCODINGS, LINE_ENDS, damaged, outcome, traced
from host_tests.reference import SPEEDS_T_NS, id_word, quick, word
from maxi_tools import sources
from maxi_tools.files import boards, busfiles, devices
from maxi_tools.files.devices.keys import OBJECTS
from maxi_tools.notation import speeds
from maxi_tools.sim import Bus

SPEEDS = list(SPEEDS_T_NS)
DEVICE_FILES = [path.read_bytes() for path in sorted((sources.ROOT / "examples").glob("*.toml"))]
BOARD_FILE = (sources.BOARDS / "pico.toml").read_text(encoding="utf-8")
BUS_FILE = b"""format = 1
speed = "250k"
[nodes.hall]
serial = "00080002"
object = "lamp"
id = "Q0101"
position_m = 12.5
[nodes.hall.attributes]
14 = "000000003"
[nodes."door 2"]
file = "contact.toml"
unit = "V"
"""


def quoted(text):
    return json.dumps(text, ensure_ascii=False)


# Values as TOML. No path among them can lead out of the test's folder.
WORDS = "none all both rgbw rgba spi status boolean pattern lampctrl usb low high free trigger"
WORDS += " temperature sigma-delta adc0 analog-20 Q0001 group:3 network:0 HX127AT4 raw:0000"
WORDS += " serial:03200CCB SFIX:7 URAW UNDEF 1ms 17min 0.54ms 2x6 4M 2M contact.toml . 000000000"
TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="/\\／＼℀℁℅℆﹨"), max_size=12)  # noqa: RUF001
SCALARS = st.one_of(
    st.sampled_from([*WORDS.split(), "", "\0", "x" * 300]).map(quoted),
    st.sampled_from(
        ["true", "false", "1e308", "-1e308", "5e-324", "2026-01-01", "0x" + "F" * 4000]
    ),
    st.integers(-1, 40).map(str),
    st.integers().map(str),
    st.floats().map(str),
    TEXTS.map(quoted),
)
VALUES = st.one_of(
    SCALARS,
    st.lists(SCALARS, max_size=6).map(lambda each: f"[{', '.join(each)}]"),
    st.builds("{{{} = {}}}".format, st.integers(0, 20) | TEXTS.map(quoted), SCALARS),
)
WHOLE_ATTRIBUTES = st.dictionaries(st.integers(4, 15), st.integers(0, 2**36 - 1), max_size=4)


def lines(keys):
    return "".join(f"{key} = {value}\n" for key, value in keys.items())


@st.composite
def any_keys(draw, more=()):
    name = draw(st.sampled_from(list(OBJECTS)))
    keys = st.sampled_from([*OBJECTS[name].keys]) | st.sampled_from([*more, "script", "id"])
    return lines({"object": quoted(name)} | draw(st.dictionaries(keys, VALUES, max_size=2)))


@st.composite
def as_typed(draw, keys):
    """Keys in any order and letter case, with or without quotes, spaces and comments."""
    text = ""
    for key in draw(st.permutations(list(keys))):
        case = draw(st.sampled_from([str, str.upper, str.lower]))
        form = draw(
            st.sampled_from(['{}="{}"', " {}\t= {}  # é = 1", "{}\u00a0= '{}'\n", "{} = {};"])
        )
        text += form.format(case(key), case(str(keys[key]))) + "\n"
    return text


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    (folder / "contact.toml").write_text('format = 1\nobject = "boolean"\n')

    def save(content, encoding="utf-8", line_end="\n"):
        if isinstance(content, str):
            content = content.replace("\n", line_end).encode(encoding)
        (folder / "file.toml").write_bytes(content)
        return folder / "file.toml"

    return save


def check_that_it_runs(device, position_m=0):
    if device and not device.script:
        json.dumps(device.document(), allow_nan=False)
        bus = Bus(speeds.name(device.speed()))
        if outcome(bus.power_up, device, position_m):
            bus.run(0.003)


@given(st.data(), st.integers(1, 3999), st.integers(1, 3999), st.sampled_from(SPEEDS))
def test_a_device_file_means_the_same_however_it_is_typed(save, data, own, other, speed):
    pins = data.draw(st.sets(st.integers(0, 7), min_size=1, max_size=1))
    keys = {"format": 1, "object": "boolean", "id": f"Q{own}", "subscribe": f"Q{other:04}"}
    text = data.draw(as_typed(keys | {"speed": speed, "pull_up": min(pins)}))
    device = devices.load(save(text, data.draw(ENCODINGS), data.draw(LINE_ENDS)))
    assert [f"{device.words[n]:09X}" for n in (4, 6)] == [
        id_word(quick(own)),
        id_word(quick(other)),
    ]
    assert (device.speed(), device.options) == (14 - SPEEDS.index(speed), {"pull_up": list(pins)})


@given(any_keys())
@example('object = "lamp"\nscript = "' + "x" * 300 + '"')
@example('object = "lamp"\ngroup = 0x' + "F" * 4000)
def test_a_device_with_any_values_is_refused_or_runs(save, text):
    check_that_it_runs(outcome(devices.load, save("format = 1\n" + text)))


@given(
    st.sampled_from(["temperature", "sigma-delta", "adc0"]),
    st.dictionaries(
        st.sampled_from(["scale", "offset", "minimum", "maximum", "exponent"]),
        st.floats() | st.integers(-130, 130) | st.sampled_from([1e308, -1e308]),
    ),
)
def test_a_sensor_with_any_numbers_is_refused_or_runs(save, source, numbers):
    text = lines({"format": 1, "object": "adda", "id": "Q1", "source": source} | numbers)
    check_that_it_runs(outcome(devices.load, save(text)))


@given(damaged(st.sampled_from(DEVICE_FILES)))
def test_a_damaged_device_file_is_refused_or_runs(save, content):
    check_that_it_runs(outcome(devices.load, save(content)))


@given(
    st.sampled_from(SPEEDS),
    st.dictionaries(
        st.text("abcé 1.-\"'#[]=\\", max_size=6), WHOLE_ATTRIBUTES, min_size=1, max_size=3
    ),
    ENCODINGS,
    LINE_ENDS,
)
def test_a_backup_reads_back_as_it_was_written(save, speed, nodes, encoding, line_end):
    for number, attributes in enumerate(nodes.values(), 1):
        attributes[13] = int(word(f"{number << 23:035b}"), 16)  # a serial number of its own
    sections = [busfiles.Section(name, {"object": "blank"}, each) for name, each in nodes.items()]
    text = busfiles.to_text(speeds.parse(speed), sections)
    found = busfiles.load(save(text, encoding, line_end))
    assert found.speed == 14 - SPEEDS.index(speed)
    assert [entry.name for entry in found.entries] == list(nodes)
    for entry in found.entries:
        assert nodes[entry.name].items() <= entry.object.words.items()
    check_that_it_runs(found.entries[0].device)


@given(
    st.builds(
        "format = 1\n[nodes.{}]\n{}".format,
        TEXTS.map(quoted),
        any_keys(["file", "unit", "position_m"]),
    )
    | damaged(st.just(BUS_FILE))
)
@example('format = 1\n[nodes.a]\nfile = "\\u0000"')
@example('format = 1\n[nodes.a]\nobject = "blank"\nposition_m = 1e308')
def test_any_bus_file_is_refused_or_runs(save, content):
    found = outcome(busfiles.load, save(content))
    for entry in found.entries if found else []:
        assert (entry.name + entry.unit).isprintable()
        check_that_it_runs(entry.device, entry.position_m)


def board_text(changes):
    table = tomllib.loads(BOARD_FILE)
    text = ""
    for key, value in table.items():
        if isinstance(value, dict):
            text += f"[{key}]\n" + lines(
                {k: changes.get(k, json.dumps(v)) for k, v in value.items()}
            )
        else:
            text += lines({key: changes.get(key, value)})
    return text


@given(st.integers(0, 21), st.integers(0, 17), st.randoms(use_true_random=True))
def test_any_sound_pin_map_is_read_as_written(save, first_output, place, chance):
    outputs = list(range(first_output, first_output + 9))
    starts = [n for n in range(27) if n + 3 < outputs[0] or n > outputs[-1]]
    line = {
        k: starts[place % len(starts)] + n
        for n, k in enumerate(("strobe", "detect", "hold", "idle"))
    }
    led, *free = chance.sample(sorted(set(range(30)) - {*outputs, *line.values()}), 12)
    line |= dict(zip(("rx", "tx_enable", "tx_level"), free[8:], strict=True))
    pins = {"inputs": free[:8], "outputs": outputs, "status_led": led}
    board = boards.load(str(save(board_text(line | pins))))
    assert board.document() == {"format": 1, "clock_hz": 128_000_000, "line": line} | pins


BOARD_KEYS = [line.split()[0] for line in BOARD_FILE.splitlines() if line[:1].isalpha()]


@given(
    st.dictionaries(st.sampled_from(BOARD_KEYS), VALUES, min_size=1, max_size=1).map(board_text)
    | damaged(st.just(BOARD_FILE.encode()))
)
@example(board_text({"filesystem_blocks": 10**9}))
@example(board_text({"filesystem_start": 0x100A0001}))
@example(board_text({"uf2_family": -1}))
def test_a_board_that_is_accepted_fits_the_chip(save, content):
    if board := outcome(boards.load, str(save(content))):
        gpios = [*board.line.values(), *board.inputs, *board.outputs, board.status_led]
        assert len(set(gpios) & set(range(30))) == len(gpios) == 7 + 8 + 9 + 1
        assert 0 <= board.uf2_family < 2**32
        start, end = board.filesystem_start, board.filesystem_start + 4096 * board.filesystem_blocks
        assert 0x10000000 < start < end <= 0x11000000
        assert start % 4096 == 0


@pytest.mark.parametrize("name", ["\0", "x" * 300])
def test_a_name_that_no_file_can_have_is_refused(name):
    assert outcome(boards.load, name) is None


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("a." * 5000 + "a = 1", id="dotted key"),
        pytest.param("a = " + "[" * 100_000, id="nested lists"),
        pytest.param("a = " + "{a=" * 100_000, id="nested tables"),
        pytest.param("#" + "\u0301\u0316" * 100_000 + "\n=", id="accents"),
        pytest.param(" " * 100_000 + "a" * 100_000, id="long word"),
        pytest.param("#" * 3_000_000, id="long file"),
    ],
)
def test_a_file_that_is_hard_to_parse_is_refused_in_little_time_and_memory(save, text):
    complaint, peak_bytes = traced(busfiles.load, save("format = 1\n" + text))
    assert "file.toml" in complaint
    assert peak_bytes < 20_000_000
