import pytest

from host_tests.reference import word
from maxi_tools import sources
from maxi_tools.errors import MaxiError
from maxi_tools.files import boards, devices

EXAMPLES = sorted((sources.ROOT / "examples").glob("*.toml"))
LAMP = 'format = 1\n# Küche\nobject = "lamp"\nid = "Q0001"\ngroup = 3\nspeed = "250k"\n'
SENSOR = LAMP.replace("lamp", "adda")


def load(tmp_path, content):
    path = tmp_path / "device.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return devices.load(path)


def test_a_lamps_words_follow_the_figures_of_layer_6a(tmp_path):
    extra = 'subscribe = "group:255"\ndelay = 6\nbase = 2\non_level = 57\nline_hold = true\n'
    words = {n: f"{each:09X}" for n, each in load(tmp_path, LAMP + extra).words.items()}
    assert words[4] == word("000000000001 111" + "1" * 20)
    assert words[5] == word("0000000 111111111111 1 11 000010 1 1 0 11 11")
    assert words[7] == word("0000110 111111111111 1 1 0000000110 1111")
    assert words[8] == word("0100111 00000011 111111 1111111111 1111")
    assert words[9] == word("1" * 16 + "100" + "1" * 16)
    assert words[12] == word("11 1 1101 0001 1 1111011 1101 0001 1 1 000000")
    assert words[18] == word("1" * 27 + "0110 1111")
    assert words[6] == word("1111101 11111111" + "1" * 20)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_every_word_of_an_example_has_even_parity(path):
    assert {each.bit_count() % 2 for each in devices.load(path).words.values()} == {0}


@pytest.mark.parametrize(
    "content",
    [
        LAMP.encode("utf-8-sig"),
        LAMP.encode("utf-16"),
        LAMP.encode("utf-16-be"),
        LAMP.encode("cp1252"),
        LAMP.replace("\n", "\r\n"),
        LAMP.replace("\n", "\r"),
        LAMP.upper(),
        LAMP.replace('"250k"', '" 250 K "'),
        LAMP.replace('"250k"', "250000"),
        LAMP.replace('"', ""),
        LAMP.replace('"250k"', "250 K; # the usual"),
        LAMP.replace("3", '"group:3"'),
    ],
)
def test_a_file_means_the_same_however_it_was_saved(tmp_path, content):
    assert load(tmp_path, content) == load(tmp_path, LAMP)


def test_decimal_commas_and_semicolons_need_no_quotes(tmp_path):
    typed = load(tmp_path, LAMP + "timeout = 1,5\npull_up = [0; 2]\nall_off = FALSE")
    assert typed == load(tmp_path, LAMP + "timeout = 1.5\npull_up = [0, 2]\nall_off = false")


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (LAMP + "subscrib = 1", "unknown key 'subscrib'; did you mean subscribe"),
        (LAMP + "ID = 1", "'id' is given twice"),
        (LAMP + "delay = 1023", "delay: 1023 .* 0 to 1022"),
        (LAMP + "delay = true", "delay: True"),
        (LAMP + "on_level = 50", "on_level: 50 .* 43, 57"),
        (LAMP + 'trigger = "rise"', "trigger does nothing"),
        (LAMP + 'timeout = "1234 ms"', "timeout: .* can hold, 1.23"),
        (LAMP + "timeout = 1\nstaircase = 60", "timeout and staircase set the same"),
        (LAMP + "smoothing = 1", "smoothing: .* 86 ms"),
        (LAMP + "bins = [100, 90]", "bins: .* red, green"),
        (LAMP + "spi_bits = 8", "SPI needs"),
        (LAMP + "password_1 = 1000000", "password_1: use a whole number from 0 to 999999$"),
        (LAMP + 'serial = "0062051462634"', "check digit"),
        (LAMP + 'serial = "000000003"', "not all zeros"),
        (LAMP + "pull_up = [1]\nno_pull = [1]", "both pull_up and no_pull"),
        (LAMP + "invert_outputs = [9]", "invert_outputs: 9 .* 0 to 8"),
        (SENSOR + "scale = 2", "scale needs a source"),
        (SENSOR + 'source = "adc0"\nscale = nan', "scale: nan"),
        (SENSOR + 'source = "adc0"\nminimum = 2', "must be below maximum"),
        (SENSOR + 'source = "sigma-delta"\nexponent = 12', "lower exponent"),
        (LAMP + "speed: 5", "line 7"),
        (LAMP.replace("250k", "115200"), "speed: '115200' .* 125k"),
        (LAMP.replace("Q0001", "Q9999"), "id: 'Q9999' .* 1 to 3999"),
        (LAMP.replace("lamp", "toaster"), "object = 'toaster' .* lamp"),
        (LAMP.replace("lamp", "boolean") + "on_level = 57", "on_level is only for"),
        (LAMP.replace("format = 1", "format = 2"), "reads format = 1"),
        ("", "format is missing"),
        ("format = 1", "object is missing"),
        pytest.param("#" * 70_000, "limit", id="too long"),
    ],
)
def test_an_error_names_the_file_the_key_and_what_would_do(tmp_path, content, complaint):
    with pytest.raises(MaxiError, match=f"device.toml: .*{complaint}"):
        load(tmp_path, content)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("rx = 17", "rx = 18", "rx and tx_enable are both GPIO 18"),
        ("rx = 17", "rx = 30", "rx = 30; use a GPIO"),
        ("rx = 17", "", "rx must be given"),
        ("idle = 22", "idle = 27", "consecutive"),
        (", 16]", "]", "outputs lists 8 pins"),
        ("128_000_000", "125_000_000", "clock_hz must be"),
    ],
)
def test_a_board_that_cannot_work_is_refused(tmp_path, old, new, complaint):
    path = tmp_path / "mine.toml"
    path.write_text((sources.BOARDS / "pico.toml").read_text().replace(old, new))
    with pytest.raises(MaxiError, match=f"mine.toml: .*{complaint}"):
        boards.load(str(path))
