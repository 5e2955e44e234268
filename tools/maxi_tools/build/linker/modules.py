"""The firmware's source files, and what each name at the top of one stands for."""

import ast
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

# MicroPython's compiler knows these names by their spelling, so they need no import.
COMPILER_WORDS = "maxi.native"


@dataclass(frozen=True)
class Constant:
    value: object


@dataclass(frozen=True)
class Global:
    """A function, class or variable of the firmware."""

    module: str
    name: str


@dataclass(frozen=True)
class Foreign:
    """One of MicroPython's own modules, or a name in it."""

    module: str
    name: str | None


@dataclass(frozen=True)
class Namespace:
    """A module of the firmware."""

    module: str


Meaning = Constant | Global | Foreign | Namespace


@dataclass
class Module:
    body: list[ast.stmt]  # without imports and constants
    names: dict[str, Meaning]

    def rebound(self) -> set[str]:
        """The names that its functions give new values to."""
        nodes = ast.walk(ast.Module(self.body, []))
        return {name for each in nodes if isinstance(each, ast.Global) for name in each.names}


class Modules:
    def __init__(self, packages: Iterable[Path]) -> None:
        self.paths = {
            ".".join(path.relative_to(package.parent).with_suffix("").parts).removesuffix(
                ".__init__"
            ): path
            for package in packages
            for path in sorted(package.rglob("*.py"))
        }
        self._read: dict[str, Module] = {}

    def __getitem__(self, name: str) -> Module:
        if name not in self._read:
            self._read[name] = self.parse(name, self.paths[name].read_text(encoding="utf-8"))
        return self._read[name]

    @cached_property
    def short_names(self) -> dict[str, str]:
        """For private variables of objects, since MicroPython keeps every name in the heap.

        Methods keep theirs, for the sake of tracebacks.
        """
        nodes = [node for name in self.paths for node in ast.walk(ast.Module(self[name].body, []))]
        private = {each.attr for each in nodes if isinstance(each, ast.Attribute)}
        private -= {each.name for each in nodes if isinstance(each, ast.FunctionDef)}
        private -= {each.id for each in nodes if isinstance(each, ast.Name)}
        names = sorted(each for each in private if re.match("_[a-z]", each))
        return {name: f"_{number:X}" for number, name in enumerate(names)}

    def member(self, module: str, name: str) -> Meaning:
        inner = f"{module}.{name}"
        return Namespace(inner) if inner in self.paths else self[module].names[name]

    def imported(self, statement: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, Meaning]]:
        source = statement.module if isinstance(statement, ast.ImportFrom) else None
        for each in statement.names:
            name = each.asname or each.name
            if source is None:
                yield name, Foreign(each.name, None)
            elif source not in self.paths:
                yield name, Foreign(source, each.name)
            elif source != COMPILER_WORDS:
                yield name, self.member(source, each.name)

    def parse(self, name: str, text: str) -> Module:
        module = Module([], {})
        known: dict[str, Any] = {"const": int}  # all that a constant may be worked out from
        for statement in ast.parse(text).body:
            match statement:
                case ast.If(ast.Name("TYPE_CHECKING")) | ast.Assign([ast.Name("TYPE_CHECKING")]):
                    continue
                case ast.Import() | ast.ImportFrom():
                    imported = dict(self.imported(statement))
                    module.names |= imported
                    known |= self._values(imported)
                    continue
                case ast.Assign([ast.Name(target)], expression) if target.isupper():
                    value = _evaluate(expression, known)
                    if _is_literal(value):
                        known[target], module.names[target] = value, Constant(value)
                        continue
                    if isinstance(value, bytes):  # a table, which is kept in one place
                        statement.value = ast.Constant(value)
                case ast.FunctionDef(decorator_list=[]):
                    with suppress(NameError):
                        exec(ast.unparse(statement), known)
            module.body.append(statement)
            module.names |= {each: Global(name, each) for each in bound_by(statement)}
        return module

    def _values(self, names: dict[str, Meaning]) -> dict[str, object]:
        values: dict[str, object] = {}
        for name, meaning in names.items():
            if isinstance(meaning, Constant):
                values[name] = meaning.value
            elif isinstance(meaning, Namespace):
                values[name] = SimpleNamespace(**self._values(self[meaning.module].names))
        return values


def bound_by(node: ast.AST) -> Iterator[str]:
    """The names that a statement gives values to, in the scope where it stands."""
    match node:
        case ast.FunctionDef(name) | ast.ClassDef(name):
            yield name
            return
        case ast.Lambda() | ast.comprehension():
            return
        case ast.Name(name, ast.Store()) | ast.ExceptHandler(name=str(name)):
            yield name
    for child in ast.iter_child_nodes(node):
        yield from bound_by(child)


def _evaluate(expression: ast.expr, known: dict[str, Any]) -> object:
    """None if it takes anything but constants and the module's own functions."""
    try:
        return eval(ast.unparse(expression), known)
    except (NameError, AttributeError):
        return None


def _is_literal(value: object) -> bool:
    return all(map(_is_literal, value)) if isinstance(value, tuple) else isinstance(value, int)
