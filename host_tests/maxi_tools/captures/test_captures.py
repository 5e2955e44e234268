"""What logic analysers save, and the drawing of a telegram."""

import json
import zipfile
from itertools import accumulate
from pathlib import Path
from xml.etree import ElementTree

import pytest

from host_tests.reference import TEMPORARY_OFF, bits, symbols_t

EDGES_US = [2 * time_t for time_t in accumulate([19, *symbols_t(TEMPORARY_OFF)])]
SVG = "{http://www.w3.org/2000/svg}"


def saleae(heading="Time [s],Channel 0,COM", start_us=0):
    rows = [f"{(us + start_us) / 1e6:.9f},1,{n % 2}" for n, us in enumerate([0, *EDGES_US])]
    return "\n".join([heading, *rows]) + "\n"


def sigrok(unitsize, probe):
    samples = b"".join(
        ((sum(edge <= at / 4 for edge in EDGES_US) % 2) << probe - 1 | 1).to_bytes(
            unitsize, "little"
        )
        for at in range(2200)
    )
    with zipfile.ZipFile("line.sr", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr(
            "metadata",
            "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1\ntotal probes=16\n"
            f"samplerate=4 MHz\ntotal analog=0\nprobe1=D0\nprobe{probe}=D9\nunitsize={unitsize}\n",
        )
        size = 200 * unitsize
        for number in range(11):
            archive.writestr(f"logic-1-{number + 1}", samples[number * size :][:size])


def decoded(maxi, *arguments):
    return [json.loads(line)["hex"] for line in maxi("decode", *arguments, "--json").splitlines()]


@pytest.mark.parametrize(
    "content",
    [
        saleae().encode(),
        ("Hall, at noon\n\n" + saleae()).encode(),
        saleae("Time[s], Channel 0, com", start_us=-300).encode("utf-8-sig"),
        ("sep=;\n" + saleae().replace(",", ";").replace(".", ",")).encode("cp1252"),
        saleae().replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_saleae_csv(maxi, content):
    Path("line.csv").write_bytes(content)
    assert decoded(maxi, "line.csv") == [TEMPORARY_OFF]


@pytest.mark.parametrize(("unitsize", "probe"), [(1, 3), (2, 10)])
def test_a_sigrok_session_in_many_chunks(maxi, unitsize, probe):
    sigrok(unitsize, probe)
    assert "'D0', 'D9'; choose the line with --signal" in maxi("decode", "line.sr", status=2)
    assert decoded(maxi, "line.sr", "--signal", "d9") == [TEMPORARY_OFF]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (saleae() + "1,1,2.5", "line 45: needs a time"),
        (saleae() + "0,1,1", "line 45: time runs backwards"),
        (saleae().replace(".", ","), "line 2: needs a time"),
        ("PK and no more", "cannot be read as a sigrok session"),
    ],
)
def test_a_damaged_capture_is_explained(maxi, content, complaint):
    Path("line").write_text(content)
    assert f"line: {complaint}" in maxi("decode", "line", status=2)


def test_a_drawing_has_each_edge_bit_and_field(maxi):
    maxi("encode", "000FF01D80", TEMPORARY_OFF, "--speed", "250k", "--vcd", "two.vcd")
    maxi("decode", "two.vcd", "--svg", "one.svg", "--number", 2)
    drawing = ElementTree.parse("one.svg").getroot()
    texts = [each.text for each in drawing.iter(f"{SVG}text")]
    assert [int(each) for each in texts if each in ("0", "1")] == [0, *bits(TEMPORARY_OFF)]
    assert texts[:7] == [
        "start",
        "priority",
        "local",
        "identifier",
        "data",
        "data type",
        "ID check",
    ]
    assert drawing.find(f"{SVG}path").get("d").count("V") == len(EDGES_US)
    assert "no telegram 3" in maxi("decode", "two.vcd", "--svg", "x.svg", "--number", 3, status=2)
