"""Runs a script and its modules with builtins and imports of their own."""

import __future__

import ast
import builtins
import importlib.util
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from maxi import native
from maxi.script import Script
from maxi_tools.errors import MaxiError
from maxi_tools.files import modules
from maxi_tools.files.textfiles import read_script
from maxi_tools.sim import script_errors
from maxi_tools.sim.runtime import library
from maxi_tools.sim.runtime.core import Core, NotSimulatedError
from maxi_tools.sim.runtime.files import FileSystem


class Interpreter:
    """One for each power-up of each node. It leaves the PC's `sys.modules` alone."""

    def __init__(
        self, script: Path, on_pico: Sequence[str], core: Core, files: dict[str, bytes]
    ) -> None:
        self._script = script
        self._on_pico = on_pico
        system = FileSystem(core, files)
        self._library = library.modules(core, system)
        self._library["builtins"] = self._builtins = ModuleType("builtins")
        self._loaded: dict[str, ModuleType] = {}
        vars(self._library["sys"]).update(modules=self._loaded)
        vars(self._builtins).update(vars(builtins), __import__=self._import, open=system.open)
        # MicroPython's compiler knows these without an import.
        vars(self._builtins).update({name: getattr(native, name) for name in native.__all__})
        vars(self._builtins).update(uint=int, ptr=native.ptr8)

    def set_up(self, node: Script) -> None:
        script = self._run(modules.Module(modules.SCRIPT, self._script, read_script(self._script)))
        setup: Callable[[Script], object] | None = getattr(script, "setup", None)
        if not callable(setup):
            raise MaxiError(f"{self._script} has no setup; begin with def setup(node):")
        setup(node)

    def _import(
        self,
        name: str,
        globals: Mapping[str, Any] | None = None,
        locals: object = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        if level:
            name = importlib.util.resolve_name("." * level + name, (globals or {})["__package__"])
        top = name.partition(".")[0]
        if top == "maxi" or (top in self._on_pico and not modules.find(self._script, top)):
            return self._import_from_pc(name, fromlist or ())
        found = self._load(name)
        for member in fromlist or ():
            inner = f"{name}.{member}"
            if "__path__" in vars(found) and member not in vars(found) and self._find(inner):
                vars(found)[member] = self._load(inner)
        return found if fromlist else self._load(top)

    def _import_from_pc(self, name: str, fromlist: Sequence[str]) -> ModuleType:
        try:
            return builtins.__import__(name, fromlist=fromlist)
        except ModuleNotFoundError:
            raise NotSimulatedError(name) from None

    def _find(self, name: str) -> modules.Module | None:
        return modules.find(self._script, name)

    def _load(self, name: str) -> ModuleType:
        package, _, last = name.rpartition(".")
        parent = self._load(package) if package else None
        if name in self._loaded:
            return self._loaded[name]
        if name in modules.STOCK:
            modules.refuse_twin(self._script, name)
            plain = name[1:] if name[1:] in modules.WITH_ALIAS else name
            if plain not in self._library:
                raise NotSimulatedError(name)
            return self._loaded.setdefault(name, self._library[plain])
        source = self._find(name)
        if not source:
            if name in modules.RADIO:
                raise NotSimulatedError(name)
            raise ModuleNotFoundError(f"no module named {name!r} beside {self._script}")
        made = self._run(source)
        if parent:
            vars(parent)[last] = made
        return made

    def _run(self, source: modules.Module) -> ModuleType:
        self._loaded[source.name] = made = ModuleType(source.name)
        names = vars(made)
        names |= {script_errors.USERS_CODE: True, "__builtins__": vars(self._builtins)}
        names["__file__"] = source.path.relative_to(self._script.parent).as_posix()
        names["__package__"] = source.name if source.is_package else source.name.rpartition(".")[0]
        if source.is_package:
            names["__path__"] = []
        try:
            # MicroPython does not evaluate annotations.
            flags = __future__.annotations.compiler_flag
            tree = ast.parse(source.text, source.path)
            _share_constants(tree)
            exec(compile(tree, source.path, "exec", flags, dont_inherit=True), names)
        except BaseException:
            del self._loaded[source.name]
            raise
        return made


def _share_constants(tree: ast.AST) -> None:
    """In MicroPython, a `const` within a class is known by its bare name in all that follows."""
    for owner in ast.walk(tree):
        for statement in owner.body if isinstance(owner, ast.ClassDef) else ():
            match statement:
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))):
                    names = ast.Call(ast.Name("globals", ast.Load()), [], [])
                    statement.targets.append(ast.Subscript(names, ast.Constant(name), ast.Store()))
    ast.fix_missing_locations(tree)
