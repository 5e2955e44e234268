"""The examples that come with the package: what each is, and which files it needs."""

import difflib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from maxi_tools import sources
from maxi_tools.errors import MaxiError
from maxi_tools.files.outfiles import write_whole

_SUFFIXES = (".toml", ".py")
_QUOTED_NAME = re.compile(r"""["']([\w./-]+)["']""")
_OPENING = re.compile(r'"""(.*?)(?:"""|\n\n)|((?:#[^\n]*\n)+)', re.DOTALL)


@dataclass(frozen=True)
class Example:
    name: str
    summary: str
    files: tuple[str, ...]  # within the examples' folder, with the main one first


def bundled() -> list[Example]:
    """Each folder, TOML file and program, by name. A node's script belongs to its device file."""
    entries = [path for path in sources.EXAMPLES.iterdir() if _is_content(path)]
    files = [path for path in entries if path.is_file() and path.suffix in _SUFFIXES]
    used = {each for path in files if path.suffix == ".toml" for each in _named_in(path)}
    found = [
        _example(path.stem, [path]) for path in files if path.suffix == ".toml" or path not in used
    ]
    for folder in filter(Path.is_dir, entries):
        inside = [path for path in folder.rglob("*") if path.is_file() and _is_content(path)]
        inside.sort(key=lambda path: (path.stem != folder.name, path.suffix != ".toml", path))
        if inside:
            found.append(_example(folder.name, inside))
    return sorted(found, key=lambda example: example.name)


def named(name: str) -> Example:
    """Its file's name or path will do too, as the manual's links show it."""
    known = {example.name: example for example in bundled()}
    wanted = Path(name).stem.lower()
    for each, example in known.items():
        if each.lower() in (name.lower(), wanted):
            return example
    close = difflib.get_close_matches(wanted, known, n=1)
    advice = f"did you mean {close[0]}?" if close else f"the examples are {', '.join(known)}"
    raise MaxiError(f"no example {name!r}; {advice}")


def copy(examples: Iterable[Example], folder: Path, force: bool) -> dict[Path, bool]:
    """Returns whether each file was written: one that is already the same is left alone.

    Nothing is written if anything is in the way.
    """
    names = (name for example in examples for name in example.files)
    contents = {folder / name: (sources.EXAMPLES / name).read_bytes() for name in names}
    try:
        due = [path for path, content in contents.items() if not _holds(path, content)]
        _refuse_obstacles(due, force)
        for path in due:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_whole(path, contents[path])
    except OSError as error:
        raise MaxiError(f"cannot copy to {error.filename}: {error.strerror}") from None
    return {path: path in due for path in contents}


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _refuse_obstacles(paths: list[Path], force: bool) -> None:
    for path in paths:
        if path.is_dir():
            raise MaxiError(f"{path} is a folder; move it, or choose another place with --to")
        for parent in path.parents:
            if os.path.lexists(parent) and not parent.is_dir():
                raise MaxiError(f"{parent} is not a folder; choose another place with --to")
    taken = ", ".join(str(path) for path in paths if os.path.lexists(path))
    if taken and not force:
        raise MaxiError(f"would overwrite {taken}; choose another place with --to, or add --force")


def _example(name: str, own: list[Path]) -> Example:
    files = list(own)
    for path in files:  # it grows, since a file that is needed may need others
        files += [each for each in _named_in(path) if each not in files]
    names = tuple(path.relative_to(sources.EXAMPLES).as_posix() for path in files)
    return Example(name, next(filter(None, map(_first_sentence, own)), ""), names)


def _named_in(path: Path) -> list[Path]:
    """The examples' files whose names it has in quotes. A program may leave out `.toml`."""
    endings = ("", ".toml") if path.suffix == ".py" else ("",)
    candidates = {
        Path(os.path.normpath(path.parent / (name + ending)))
        for name in _QUOTED_NAME.findall(_text(path))
        for ending in endings
    }
    return sorted(
        each
        for each in candidates
        if each.is_relative_to(sources.EXAMPLES) and os.path.isfile(each)
    )


def _first_sentence(path: Path) -> str:
    """Of the comment or docstring that it opens with."""
    opening = _OPENING.match(_text(path))
    text = (opening[1] or re.sub(r"(?m)^#", "", opening[2] or "")) if opening else ""
    return re.split(r"(?<=\.) ", " ".join(text.split()))[0]


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8") if path.suffix in _SUFFIXES else ""


def _is_content(path: Path) -> bool:
    """pip compiles the scripts as it installs them, and file managers leave hidden files."""
    parts = path.relative_to(sources.EXAMPLES).parts
    return not any(part.startswith(".") or part == "__pycache__" for part in parts)
