"""Captures: each format gives the edges that were put in it, or `MaxiError`."""

import contextlib
import io
import json
import zipfile
from collections import deque
from itertools import accumulate, pairwise

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from host_tests.maxi_tools.fuzzing import ENCODINGS, LINE_ENDS, damaged, outcome, traced
from host_tests.reference import SPEEDS_T_NS, TEMPORARY_OFF, message, quick, symbols_t
from maxi_tools import captures
from maxi_tools.cli import waveforms

# A waveform is the sample numbers of its edges, and the nanoseconds of a sample.
SOUND = list(accumulate([19, *symbols_t(TEMPORARY_OFF)])), 2000
WAVEFORMS = st.tuples(
    st.lists(st.integers(1, 300), max_size=20).map(lambda gaps: list(accumulate(gaps))),
    st.sampled_from([1, 125, 2000, 1_000_000]),
)


def vcd(edges, sample_ns, level=0, form="#{time}\n{level}!\n{other}?\n"):
    head = "$timescale 100ps $end $var wire 1 ? clock $end\n$var wire 1 ! COM $end\n"
    changes = (
        form.format(time=10 * sample_ns * at, level=(level + n) % 2, other=at % 2)
        for n, at in enumerate([0, *edges])
    )
    return head + "$enddefinitions $end\n" + "".join(changes)


def saleae(edges, sample_ns, level=0, form="{time},{other},{level}\n"):
    rows = (
        form.format(time=f"{at * sample_ns / 1e9:.9f}", level=(level + n) % 2, other=at % 2)
        for n, at in enumerate([0, *edges])
    )
    return form.format(time="Time [s]", level="COM", other="clock") + "".join(rows)


def metadata(sample_ns, size=1, probe=1):
    rate = f"samplerate={1_000_000 // sample_ns} kHz"
    return f"[device 1]\ncapturefile=logic-1\n{rate}\nprobe{probe}=COM\nunitsize={size}\n"


def members(edges, sample_ns, level=0, size=1, probe=1, chunk=100):
    """Every other probe shows the opposite of the line."""
    high, spans = 1 << probe - 1, pairwise([0, *edges, max(edges, default=0) + 1])
    samples = b"".join(
        (high if (level + n) % 2 else 256**size - 1 - high).to_bytes(size, "little") * (end - at)
        for n, (at, end) in enumerate(spans)
    )
    starts = enumerate(range(0, len(samples), chunk), 1)
    chunks = {f"logic-1-{number}": samples[at : at + chunk] for number, at in starts}
    return {"metadata": metadata(sample_ns, size, probe)} | chunks


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], method)
    return content.getvalue()


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("captures") / "capture"

    def save(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def edges_in(path):
    return list(captures.read_edges(path))


def decoded(path, speed=None):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        waveforms.decode(path, speed, as_json=True)
    return [json.loads(line, parse_constant=pytest.fail) for line in output.getvalue().splitlines()]


def in_ns(edges, sample_ns):
    return pytest.approx([at * sample_ns for at in edges], rel=1e-12)


TEXT_FORMS = [
    (vcd, "#{time}\n{level}!\n{other}?\n"),
    (vcd, "#{time} b{level} ! b{other} ? {level}! x!\t"),
    (vcd, "#{time}\n$comment é #5 1! $end $dumpall {other}? {level}! $end\n"),
    (saleae, "{time},{other},{level}\n"),
    (saleae, '"{level}"; "{time}"; "{other}";\n\n'),
    (saleae, "{time}\t{level}\n"),
]


@given(WAVEFORMS, st.integers(0, 1), st.sampled_from(TEXT_FORMS), ENCODINGS, LINE_ENDS)
def test_a_text_capture_gives_its_edges(save, waveform, level, way, encoding, line_end):
    write, form = way
    content = write(*waveform, level, form).replace("\n", line_end).encode(encoding)
    assert edges_in(save(content)) == in_ns(*waveform)


@given(WAVEFORMS, st.integers(0, 1), st.integers(1, 4), st.integers(0, 31), st.integers(200, 5000))
def test_a_sigrok_session_gives_its_edges_wherever_it_is_split(
    save, waveform, level, size, bit, chunk
):
    files = members(*waveform, level, size, bit % (8 * size) + 1, chunk)
    assert edges_in(save(zipped(files))) == in_ns(*waveform)


@given(
    st.lists(
        st.tuples(st.integers(1, 3999), st.binary(max_size=5), st.integers(0, 1)),
        min_size=1,
        max_size=2,
    ),
    st.sampled_from(sorted(SPEEDS_T_NS.values())),
    st.integers(94, 106),
    st.sampled_from([vcd, saleae]),
)
def test_decode_finds_any_telegrams_and_their_speed(save, parts, t_ns, percent, write):
    sent = [(message(quick(n), (2 * data).hex().upper() + "F"), first) for n, data, first in parts]
    gaps = [gap for text, first in sent for gap in (19, *symbols_t(text, priority=first))]
    edges = [time_t * t_ns * percent // 100 for time_t in accumulate(gaps)]
    assert [(each["hex"], each["priority"]) for each in decoded(save(write(edges, 1)))] == sent


@given(
    damaged(st.sampled_from([vcd(*SOUND).encode(), saleae(*SOUND).encode()]))
    | damaged(st.just(metadata(2000).encode())).map(
        lambda text: zipped(members(*SOUND) | {"metadata": text})
    ),
    st.sampled_from([None, "250k"]),
)
@example(vcd(*SOUND).replace("100ps", "100 s") + f"#{10**305} 1!", "250k")
def test_a_damaged_capture_is_refused_or_decoded_in_order(save, content, speed):
    times = [each["time"] for each in outcome(decoded, save(content), speed) or []]
    assert times == sorted(times)


@given(damaged(st.sampled_from([zipped(members(*SOUND), method) for method in (0, 8)])))
@example(zipped(members(*SOUND)).replace(b"logic-1-2", b"logic-1-x"))
def test_a_damaged_zip_file_never_gives_other_edges(save, content):
    """Damage to its directory can hide the last chunks, and nothing tells how many there were."""
    edges = outcome(edges_in, save(content)) or []
    assert edges == in_ns(SOUND[0][: len(edges)], SOUND[1])


def test_a_comment_without_its_end_does_not_hide_the_rest_of_a_vcd_file(save):
    assert outcome(edges_in, save(vcd(*SOUND).replace("\n#0", "\n$comment #0"))) is None


def zeros(method):
    return zipped({"metadata": metadata(1), "logic-1-1": bytes(8_000_000)}, method)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: "$comment " + "a" * 3_000_000, "without its end"),
        (lambda: vcd(*SOUND) + "#" + "1" * 3_000_000, "without its end"),
        (lambda: saleae(*SOUND) + "1,0,0" + " " * 3_000_000, "line 45 "),
        (lambda: saleae(*SOUND) + '"\n",' * 1_000_000, "line 46: "),
        (lambda: zeros(zipfile.ZIP_DEFLATED), ""),
        (lambda: zeros(zipfile.ZIP_BZIP2), "compression"),
    ],
)
def test_an_endless_part_takes_little_memory(save, make, complaint):
    found, peak_bytes = traced(deque, captures.read_edges(save(make())), 0)
    assert complaint in found
    assert bool(found) == bool(complaint)
    assert peak_bytes < 4_000_000
