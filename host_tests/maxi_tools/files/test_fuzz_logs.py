"""Logs: what is played back is what was logged, and nothing else."""

import csv
import json

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from host_tests.maxi_tools.fuzzing import ENCODINGS, LINE_ENDS, damaged, outcome, traced
from host_tests.reference import message, quick
from maxi_tools.files import logs

HEADING = '{"format": 1, "speed": "250k"}\n'
LOG = HEADING + '{"time": 0.5, "hex": "000FF01D80", "ok": true}\n{"time": 1, "hex": "000F"}\n'

MESSAGES = st.builds(
    lambda number, data: message(quick(number), (2 * data).hex().upper() + "F"),
    st.integers(1, 3999),
    st.binary(max_size=514),
)
JSON = st.one_of(
    st.sampled_from([None, True, False, "false", "000F", "000FF01D80", "000Fxx", [], {}]),
    st.integers(),
    st.floats(),
    st.text(max_size=8),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("logs")


def written(path, records):
    path.unlink(missing_ok=True)
    with logs.writer(path, 6) as write:
        for record in records:
            write(record)
    return path


def read(folder, content):
    (folder / "log").write_bytes(content)
    return outcome(lambda: list(logs.read(folder / "log")))


@given(
    st.lists(
        st.tuples(st.floats(0, 1e9), MESSAGES, st.booleans(), st.text(max_size=8)), max_size=4
    ),
    ENCODINGS,
    LINE_ENDS,
)
def test_a_log_gives_back_its_sound_telegrams_however_it_is_saved(folder, rows, encoding, line_end):
    records = [dict(zip(("time", "hex", "ok", "name"), row, strict=True)) for row in rows]
    text = written(folder / "log", records).read_text(encoding="utf-8")
    assert read(folder, text.replace("\n", line_end).encode(encoding)) == [
        (time, bytes.fromhex(digits) if ok else None) for time, digits, ok, _ in rows
    ]


@given(st.dictionaries(st.sampled_from(["time", "hex", "ok"]), JSON, max_size=2))
@example({"ok": "false"})
@example({"time": True})
def test_only_a_record_with_a_number_for_its_time_and_marked_sound_is_sent(folder, changes):
    record = {"time": 1, "hex": "000FF01D80", "ok": True} | changes
    for time, plain in read(folder, (HEADING + json.dumps(record)).encode()) or []:
        assert type(time) in (int, float)
        assert time == record["time"]
        assert plain is None or record["ok"] == 1


@given(damaged(st.just(LOG.encode())))
def test_a_damaged_log_sends_only_whole_telegrams_that_are_in_it(folder, content):
    for _, plain in read(folder, content) or []:
        if plain:
            assert len(plain) in (2, 4, 6) or len(plain) % 2
            assert plain.hex().encode() in bytes(
                c for c in content.lower() if chr(c) in "0123456789abcdef"
            )


@given(st.text(max_size=8) | st.sampled_from(["=1+1", "-1", "@a", "\ta", "1E5", "a\nb", 'a","b']))
def test_text_stays_one_cell_of_a_csv_log_and_is_no_formula(folder, text):
    columns = ("time", "id", "name", "kind", "attribute", "type", "value", "unit", "error", "hex")
    path = written(folder / "log.csv", [dict.fromkeys(columns, text)])
    _, row = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    assert len(row) == len(columns)
    assert all(cell[0] == "'" or cell[0].isalpha() for cell in row)


@pytest.mark.parametrize("filler", ["[", " ", "9"])
def test_an_endless_line_is_refused_in_little_memory(folder, filler):
    (folder / "log").write_text(HEADING + filler * 3_000_000 + '{"time": 1, "hex": "000F"}')
    complaint, peak_bytes = traced(lambda: list(logs.read(folder / "log")))
    assert "line 2 " in complaint
    assert peak_bytes < 1_000_000
