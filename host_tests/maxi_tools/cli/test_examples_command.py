"""`maxi examples`."""

import json
import runpy
from pathlib import Path

import pytest

from maxi_tools import sources


def records(printed):
    return [json.loads(line) for line in printed.splitlines()]


def files_in(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in Path(folder).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts and not path.name.startswith(".")
    }


def test_each_is_listed_with_one_sentence_and_nothing_is_written(maxi):
    listed = dict(line.split(maxsplit=1) for line in maxi("examples").splitlines())
    assert listed["wall-switch"] == "A push button on input 0."
    assert {"demo", "house", *(path.stem for path in sources.EXAMPLES.glob("*.toml"))} <= {*listed}
    assert all(summary.endswith(".") for summary in listed.values())
    assert files_in(".") == {}


def test_a_script_is_listed_as_part_of_its_device(maxi):
    listed = records(maxi("examples", "--json"))
    assert [each["files"] for each in listed if each["name"] == "thermostat"] == [
        ["thermostat.toml", "thermostat.py"]
    ]


def test_each_works_when_it_is_copied_alone(maxi):
    for each in records(maxi("examples", "--json")):
        maxi("examples", each["name"], "--to", each["name"])
        assert set(files_in(each["name"])) == set(each["files"])
        main = Path(each["name"], each["files"][0])
        if main.suffix == ".toml":
            maxi("check", main)
    runpy.run_path("demo/demo.py")


def test_all_leaves_no_file_out(maxi):
    maxi("examples", "--all", "--to", "new/folder")
    assert files_in("new/folder") == files_in(sources.EXAMPLES)


@pytest.mark.parametrize("name", ["relay", "Relay", "relay.toml", "examples/relay.toml"])
def test_one_is_copied_to_the_current_folder(maxi, name):
    assert maxi("examples", name) == "Wrote relay.toml\n"
    assert files_in(".") == {"relay.toml": (sources.EXAMPLES / "relay.toml").read_bytes()}


def test_a_changed_file_stops_the_whole_copy_unless_it_is_forced(maxi):
    Path("thermostat.py").write_text("mine")
    complaint = maxi("examples", "relay", "thermostat", status=2)
    assert "thermostat.py" in complaint
    assert "--force" in complaint
    assert files_in(".") == {"thermostat.py": b"mine"}
    maxi("examples", "thermostat", "--force")
    assert files_in(".")["thermostat.py"] == (sources.EXAMPLES / "thermostat.py").read_bytes()


def test_a_file_that_is_the_same_is_no_obstacle(maxi):
    maxi("examples", "relay")
    assert records(maxi("examples", "relay", "blank", "--json")) == [
        {"file": "relay.toml", "written": False},
        {"file": "blank.toml", "written": True},
    ]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("relay dimer", "no example 'dimer'; did you mean dimmer?"),
        ("zzz", "the examples are "),
        ("relay --all", "not both"),
        ("--to there", "name an example"),
        ("relay --to house", "house is not a folder"),
        ("relay house --force", "house is not a folder"),
        ("relay blank --force", "blank.toml is a folder"),
        ("relay --to " + "x" * 300, "cannot "),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(maxi, arguments, complaint):
    Path("house").write_text("mine")
    Path("blank.toml").mkdir()
    assert complaint in maxi("examples", *arguments.split(), status=2)
    assert files_in(".") == {"house": b"mine"}


def test_new_files_and_folders_appear_by_themselves(maxi, monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "EXAMPLES", tmp_path / "bundled")
    for name, text in {
        "pump.toml": '# A pump that\n# runs 1.5 s. More.\nscript = "logic.py"\n',
        "logic.py": '"""Its script."""\n',
        "farm/barn.py": '"""Not the main file."""\n',
        "farm/farm.toml": '# A farm.\n[nodes.pump]\nfile = "../pump.toml"\n',
        "farm/plans/wiring.svg": "<svg/>",
        "farm/__pycache__/barn.pyc": "",
        "__pycache__/logic.pyc": "",
        ".DS_Store": "",
    }.items():
        (sources.EXAMPLES / name).parent.mkdir(parents=True, exist_ok=True)
        (sources.EXAMPLES / name).write_text(text)
    pump = ["pump.toml", "logic.py"]
    farm = ["farm/farm.toml", "farm/barn.py", "farm/plans/wiring.svg", *pump]
    assert records(maxi("examples", "--json")) == [
        {"name": "farm", "summary": "A farm.", "files": farm},
        {"name": "pump", "summary": "A pump that runs 1.5 s.", "files": pump},
    ]
