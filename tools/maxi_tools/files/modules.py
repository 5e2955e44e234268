"""A script's source and the modules beside it, as far as a plain reading of its imports shows."""

import ast
import os
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from maxi_tools import sources
from maxi_tools.errors import MaxiError
from maxi_tools.files.textfiles import read_script

SCRIPT = "script"  # its name on the node, whatever its file is called

# Those of MicroPython 1.28 for the Pico. The first also answer to a name with a u before it.
WITH_ALIAS = frozenset(
    {"array", "asyncio", "binascii", "collections", "cryptolib", "errno", "hashlib", "heapq", "io"}
    | {"json", "machine", "os", "platform", "random", "re", "select", "struct", "sys", "time"}
)
STOCK = frozenset(
    {*WITH_ALIAS, *(f"u{name}" for name in WITH_ALIAS)}
    | {"__main__", "_asyncio", "_onewire", "_rp2", "_thread", "builtins", "cmath", "deflate", "dht"}
    | {"ds18x20", "framebuf", "gc", "math", "micropython", "neopixel", "onewire", "rp2", "uctypes"}
    | {"vfs"}
)
RADIO = frozenset(  # what a Pico W has besides
    {"aioble", "bluetooth", "lwip", "mip", "network", "ntptime", "requests", "socket", "ssl", "tls"}
    | {"ubluetooth", "urequests", "usocket", "uwebsocket", "webrepl", "webrepl_setup", "websocket"}
)

_NEVER_TRUE = ("TYPE_CHECKING", "typing.TYPE_CHECKING", "False", "__name__ == '__main__'")
_CATCH_IMPORT_ERRORS = ("ImportError", "Exception", "BaseException")


@dataclass(frozen=True)
class Module:
    name: str
    path: Path  # a package's is its __init__.py, which need not exist
    text: str

    @property
    def is_package(self) -> bool:
        return self.name != SCRIPT and self.path.name == "__init__.py"

    def parse(self) -> ast.Module:
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self.text, self.path)
        except SyntaxError as error:
            raise MaxiError(f"{self.path}, line {error.lineno or 1}: {error.msg}") from None
        except (ValueError, RecursionError, MemoryError) as error:
            raise MaxiError(f"{self.path}: cannot be read as Python: {error}") from None


@dataclass(frozen=True)
class Import:
    name: str  # in full
    where: str  # the file and the line
    is_optional: bool


@dataclass
class Program:
    modules: dict[str, Module]  # by name, with the script first
    absent: list[Import] = field(default_factory=list)  # neither beside it nor on every Pico

    def refuse_missing(self, on_pico: Collection[str]) -> None:
        for each in self.absent:
            top = each.name.partition(".")[0]
            if each.is_optional or top in on_pico:
                continue
            if is_firmware(top):
                advice = "the firmware has none of that name"
            elif top in RADIO:
                advice = "only a Pico W has it; use --board pico_w"
            else:
                advice = (
                    f"put {each.name.replace('.', '/')}.py beside the script. If you copy it to "
                    f'the Pico by hand, add on_pico = ["{top}"] to the device file'
                )
            raise MaxiError(f"{each.where}: there is no module {each.name!r}; {advice}")

    def may_publish(self, name: str) -> bool:
        """True unless each use of `publish` is a call that spells out another name."""
        if any(not each.is_optional and each.name not in RADIO for each in self.absent):
            return True
        for module in self.modules.values():
            nodes = list(ast.walk(module.parse()))
            harmless = {each.func for each in nodes if _names_another(each, name)}  # type: ignore[attr-defined]
            if any(_may_be_publish(each) and each not in harmless for each in nodes):
                return True
        return False


def read(script: Path) -> Program:
    program = Program({SCRIPT: Module(SCRIPT, script, read_script(script))})
    unread = [program.modules[SCRIPT]]
    while unread:
        for wanted, members in _imports(unread.pop(0)):
            parts = wanted.name.split(".")
            parents = [".".join(parts[:count]) for count in range(1, len(parts) + 1)]
            if _is_provided(wanted, script):
                continue
            if not all(find(script, name) for name in parents):
                program.absent.append(wanted)
                continue
            for name in parents + [f"{wanted.name}.{member}" for member in members]:
                if name not in program.modules and (found := find(script, name)):
                    program.modules[name] = found
                    unread.append(found)
            for member in members:
                name = f"{wanted.name}.{member}"
                if name not in program.modules and _lacks(program.modules[wanted.name], member):
                    program.absent.append(Import(name, wanted.where, wanted.is_optional))
    return program


def find(script: Path, name: str) -> Module | None:
    """The module or package of this name beside a script. A Pico tells upper case from lower."""
    folder = script.parent
    *packages, last = name.split(".")
    for package in packages:
        if package not in _entries(folder):
            return None
        folder /= package
    entries = _entries(folder)
    start = folder / last / "__init__.py"
    for path, entry in ((start, last), (folder / f"{last}.py", f"{last}.py")):
        if entry in entries and path.is_file():
            return Module(name, path, read_script(path))
    return Module(name, start, "") if last in entries and start.parent.is_dir() else None


def is_firmware(top: str) -> bool:
    return top in ("maxi", "pio", SCRIPT) or top.startswith("maxi_")


def _entries(folder: Path) -> list[str]:
    return os.listdir(folder) if folder.is_dir() else []


def _is_provided(wanted: Import, script: Path) -> bool:
    """Whether every node has it."""
    top, *rest = wanted.name.split(".")
    if top not in STOCK and not is_firmware(top):
        return False
    twin = find(script, top)
    if twin and twin.path.is_file() and twin.path != script:
        owner = "MicroPython's" if top in STOCK else "the firmware's"
        raise MaxiError(
            f"{wanted.where}: {twin.path} would hide {owner} own {top}; rename or remove the file"
        )
    if top != "maxi":
        return top in STOCK or top in ("pio", SCRIPT)
    path = sources.PACKAGE.joinpath(*rest)
    return path.is_dir() or path.with_suffix(".py").is_file()


def _lacks(package: Module, member: str) -> bool:
    """Whether a package's own text cannot be what gives it this name."""
    signs = (member, "*", "__getattr__", "globals")
    return package.is_package and member != "*" and not any(s in package.text for s in signs)


def _imports(module: Module) -> Iterator[tuple[Import, list[str]]]:
    """Each with the names that it takes, which may be modules too."""
    for node, is_optional in _running(module.parse(), False):
        if isinstance(node, ast.Import | ast.ImportFrom | ast.Call):
            where = f"{module.path}, line {node.lineno}"
            members = [each.name for each in node.names] if isinstance(node, ast.ImportFrom) else []
            for name in _imported(node, module, where):
                yield Import(name, where, is_optional), members


def _imported(
    node: ast.Import | ast.ImportFrom | ast.Call, module: Module, where: str
) -> list[str]:
    match node:
        case ast.Import(names):
            return [each.name for each in names]
        case ast.Call(ast.Name("__import__"), [ast.Constant(str(name)), *_]):
            return [name]
        case ast.ImportFrom(name, _, 0):
            return [str(name)]
        case ast.ImportFrom(name, _, level):
            package = module.name.split(".")[: module.name.count(".") + module.is_package]
            if level > len(package):
                raise MaxiError(f"{where}: this is in no package; import by name, without dots")
            return [".".join(package[: len(package) - level + 1] + [name] * bool(name))]  # type: ignore[list-item]
    return []


def _running(node: ast.AST, is_optional: bool) -> Iterator[tuple[ast.AST, bool]]:
    """All that can run on a node, and whether it may fail to import."""
    yield node, is_optional
    children: list[ast.AST] = list(ast.iter_child_nodes(node))
    guarded: list[ast.AST] = []
    if isinstance(node, ast.If) and _is_never_true(node.test):
        children = [*node.orelse]
    elif isinstance(node, ast.Try) and any(map(_catches_import_errors, node.handlers)):
        # A handler's import is the second choice, which is not tried if the first is there.
        guarded = [*node.body, *node.handlers, *node.orelse]
    for child in children:
        is_later = isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef)
        yield from _running(child, child in guarded or (is_optional and not is_later))


def _is_never_true(test: ast.expr) -> bool:
    return ast.unparse(test) in _NEVER_TRUE


def _catches_import_errors(handler: ast.ExceptHandler) -> bool:
    caught = handler.type.elts if isinstance(handler.type, ast.Tuple) else [handler.type]
    return any(each is None or ast.unparse(each) in _CATCH_IMPORT_ERRORS for each in caught)


def _names_another(node: ast.AST, name: str) -> bool:
    if not isinstance(node, ast.Call):
        return False
    given = node.args[:1] or [each.value for each in node.keywords if each.arg == "name"]
    is_other = any(isinstance(each, ast.Constant) and each.value != name for each in given)
    return is_other and isinstance(node.func, ast.Attribute)


def _may_be_publish(node: ast.AST) -> bool:
    match node:
        case ast.Attribute(attr="publish") | ast.Name("getattr" | "eval" | "exec" | "__import__"):
            return True
    return False
