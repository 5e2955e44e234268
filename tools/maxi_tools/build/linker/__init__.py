"""Joins the firmware's many small modules into a few units, for the image that a Pico runs.

MicroPython looks each name of each module up in a list of all the names so far, and keeps a
dictionary for each module. It also fetches a constant from another module anew at each use. So
modules that are always loaded together become one unit, with their constants written out.
What a function imports stays in a unit of its own, which is loaded only if that function runs.
"""

import ast
import builtins
import copy
from collections import defaultdict
from collections.abc import Callable, Iterable
from graphlib import TopologicalSorter
from itertools import count
from pathlib import Path

from maxi_tools.build.linker.modules import (
    COMPILER_WORDS,
    Constant,
    Foreign,
    Global,
    Meaning,
    Modules,
)
from maxi_tools.build.linker.rewriter import Rewriter, Speller

_PREFIX = "maxi_"
_CORE = _PREFIX + "core"

# `asm_pio` empties and refills its caller's globals, so those must be few.
_KEPT_APART = "pio."


class Linker:
    def __init__(self, packages: Iterable[Path], first: str, left_out: Iterable[str]) -> None:
        """The module `first` is what every node starts with."""
        self._modules = modules = Modules(packages)
        self._uses: dict[str, set[str]] = {name: set() for name in modules.paths}
        for name in left_out:
            del self._uses[name]
        self._used: set[Global | Foreign] = set()
        self._entries = {first}
        self._spellings: dict[Global | Foreign, str] = {}
        self._taken = set(dir(builtins))
        for name in self._uses:
            self._survey(name)
        # Those that only work out a constant, or only serve the desktop.
        self._dropped = {
            Global(name, each.name)
            for name in self._uses
            for each in modules[name].body
            if isinstance(each, ast.FunctionDef) and name not in (first, COMPILER_WORDS)
        } - self._used
        self._units = self._group(first)
        self._texts = self._link()

    def units(self) -> dict[str, str]:
        """The text of each unit, by its name."""
        return self._texts

    def facades(self) -> dict[str, str]:
        """For each module, a text that gives its names to those who import it as it was written.

        The keys are paths without a suffix.
        """
        texts = {}
        for name in self._uses:
            lines = []
            rebound, late = self._modules[name].rebound(), []
            for alias, meaning in self._modules[name].names.items():
                if isinstance(meaning, Constant) and not alias.startswith("_"):
                    lines.append(f"{alias} = {meaning.value!r}")
                elif isinstance(meaning, Global) and self._is_needed(meaning):
                    line = f"{self._import(meaning)} as {alias}"
                    if alias in rebound:
                        late.append(f"    if _name == {alias!r}: {line}; return {alias}")
                    else:
                        lines.append(line)
            if late:  # a copy of these would go stale
                lines += ["def __getattr__(_name):", *late, "    raise AttributeError(_name)"]
            is_package = self._modules.paths[name].stem == "__init__"
            texts[name.replace(".", "/") + "/__init__" * is_package] = "\n".join(lines)
        return texts

    def program(self, text: str) -> str:
        """A program that imports the firmware, made to go straight to the units."""
        imports: set[str] = set()

        def spell(meaning: Global | Foreign, is_late: bool) -> ast.expr:
            name = meaning.name or meaning.module
            if meaning.module != "__main__":
                imports.add(f"{self._import(meaning)} as {name}")
            return ast.Name(name)

        module = self._modules.parse("__main__", text)
        rewriter = Rewriter(self._modules, module.names, spell, lambda _: ast.Pass())
        body = ast.unparse(rewriter.visit(ast.Module(module.body, [])))
        return "\n".join(["import maxi", *sorted(imports), body]) + "\n"

    def _spelling(self, meaning: Global | Foreign) -> str:
        """Its own name, unless another thing or any function's local variable has that."""
        if meaning.module == "builtins":
            return str(meaning.name)
        if meaning not in self._spellings:
            name = meaning.name or meaning.module
            choices = (f"{name}_{number}" if number else name for number in count())
            self._spellings[meaning] = next(each for each in choices if each not in self._taken)
            self._taken.add(self._spellings[meaning])
        return self._spellings[meaning]

    def _survey(self, name: str) -> None:
        def note(meaning: Global | Foreign, is_late: bool) -> ast.expr:
            if is_late and isinstance(meaning, Global) and meaning.module not in self._uses:
                return ast.Name("_")  # it is left out, so only the desktop calls this function
            self._used.add(meaning)
            if isinstance(meaning, Global) and meaning.module != name:
                (self._entries if is_late else self._uses[name]).add(meaning.module)
            return ast.Name("_")

        module = self._modules[name]
        rewriter = Rewriter(self._modules, module.names, note, lambda _: ast.Pass())
        for statement in copy.deepcopy(module.body):
            if isinstance(statement, ast.FunctionDef):
                statement.name = ""  # a definition is no use
            rewriter.visit(statement)
        self._taken |= rewriter.local_names

    def _group(self, first: str) -> dict[str, str]:
        """Modules share a unit if the same entries lead to them."""
        entries = self._entries | (self._uses.keys() - set().union(*self._uses.values()))
        reached_from = defaultdict(list)
        for entry in sorted(entries):
            for name in self._reached(entry):
                reached_from[name].append(entry)
        units: dict[object, str] = {(): _CORE}
        result = {}
        for name in sorted(self._uses, key=lambda each: (each not in entries, each)):
            key = () if first in reached_from[name] else tuple(reached_from[name])
            own = _PREFIX + name.removeprefix("maxi.").removeprefix("objects.").replace(".", "_")
            result[name] = units.setdefault((key,) if name.startswith(_KEPT_APART) else key, own)
        return result

    def _reached(self, name: str) -> set[str]:
        return {name}.union(*map(self._reached, self._uses[name]))

    def _link(self) -> dict[str, str]:
        members = defaultdict(list)
        for name in TopologicalSorter({k: sorted(v) for k, v in self._uses.items()}).static_order():
            members[self._units[name]].append(name)
        return {
            unit: self._join(unit, names)
            for unit, names in members.items()
            if any(
                self._is_needed(each)
                for name in names
                for each in self._modules[name].names.values()
            )
        }

    def _is_needed(self, meaning: Meaning) -> bool:
        return isinstance(meaning, Global) and meaning not in self._dropped

    def _join(self, unit: str, names: list[str]) -> str:
        imports: set[str] = set()

        def spell(meaning: Global | Foreign, is_late: bool) -> ast.expr:
            name = self._spelling(meaning)
            if isinstance(meaning, Foreign) or self._units[meaning.module] != unit:
                if is_late:
                    return ast.Attribute(ast.Name(self._units[meaning.module]), name)
                imports.add(f"{self._import(meaning)} as {name}")
            return ast.Name(name)

        def load(module: str) -> ast.stmt:
            other = self._units[module]
            return ast.Pass() if other == unit else ast.Import([ast.alias(other)])

        texts = [f"# {name}\n{self._rewrite(name, spell, load)}" for name in names]
        return "\n".join([*sorted(imports), *texts]) + "\n"

    def _rewrite(self, name: str, spell: Speller, load: Callable[[str], ast.stmt]) -> str:
        module = self._modules[name]
        body = [
            copy.deepcopy(each)
            for each in module.body
            if Global(name, getattr(each, "name", "")) not in self._dropped
        ]
        rewriter = Rewriter(self._modules, module.names, spell, load)
        return ast.unparse(rewriter.visit(ast.Module(body, [])))

    def _import(self, meaning: Global | Foreign) -> str:
        if isinstance(meaning, Global):
            return f"from {self._units[meaning.module]} import {self._spelling(meaning)}"
        if meaning.name:
            return f"from {meaning.module} import {meaning.name}"
        return f"import {meaning.module}"
