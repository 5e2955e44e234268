"""Rewrites a module so that it can stand in one file with others."""

import ast
from collections.abc import Callable, Iterable
from typing import Any

from maxi_tools.build.linker.modules import (
    Constant,
    Foreign,
    Global,
    Meaning,
    Modules,
    Namespace,
    bound_by,
)

# How the linked text refers to something. The flag is for a name that a function imports.
Speller = Callable[[Global | Foreign, bool], ast.expr]

# MicroPython finds a builtin only after it has been through most of a unit's own globals.
_OFTEN_CALLED = ("abs", "getattr", "len", "max", "min", "setattr")


class Rewriter(ast.NodeTransformer):
    """Constants become literals, `module.name` becomes one name, and annotations go."""

    def __init__(
        self,
        modules: Modules,
        names: dict[str, Meaning],
        spell: Speller,
        load: Callable[[str], ast.stmt],
    ) -> None:
        """`load` gives the statement that takes the place of a function's import of a module."""
        self._modules = modules
        self._spell = spell
        self._load = load
        self._scopes: list[dict[str, Meaning | None]] = [dict(names)]  # None is a local variable
        self._class_names: set[str] = set()
        self.local_names: set[str] = set()

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self._replaced(node) or node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if replaced := self._replaced(node):
            return replaced
        node.attr = self._modules.short_names.get(node.attr, node.attr)
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        """MicroPython does `a, b = c, d` without making a tuple, but not if it is in brackets."""
        self.generic_visit(node)
        if isinstance(node.value, ast.Tuple) and isinstance(node.targets[-1], ast.Tuple):
            node.value = ast.Name(", ".join(map(ast.unparse, node.value.elts)))
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value is None:
            return ast.Pass()
        return self.generic_visit(ast.Assign([node.target], node.value, lineno=0))

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Global(self, node: ast.Global) -> ast.AST:
        for name in node.names:
            self._scopes[-1].pop(name, None)
        return ast.Global([self._renamed(name) for name in node.names])

    def visit_Import(self, node: ast.Import | ast.ImportFrom) -> Any:  # noqa: ANN401
        """Only those inside functions are left by now."""
        imported = dict(self._modules.imported(node))
        if any(isinstance(meaning, Foreign) for meaning in imported.values()):
            self._add_locals(imported)
            return node
        self._scopes[-1] |= imported
        needed = {each.module for each in imported.values() if not isinstance(each, Constant)}
        return [self._load(module) for module in sorted(needed)] or ast.Pass()

    visit_ImportFrom = visit_Import  # noqa: N815

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        node.name = self._renamed(node.name)
        node.bases = [self.visit(each) for each in node.bases]
        self._class_names = {name for each in node.body for name in bound_by(each)}
        node.body = [self.visit(each) for each in node.body]
        self._class_names = set()
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.name = self._renamed(node.name)
        is_viper = any(ast.unparse(each) == "micropython.viper" for each in node.decorator_list)
        if not is_viper:
            node.returns = None
            for argument in _arguments(node):
                argument.annotation = None
        node.decorator_list = self._all(node.decorator_list)
        node.args.defaults = self._all(node.args.defaults)
        names = [name for each in node.body for name in bound_by(each)]
        body = ast.Module(node.body, [])
        self._within([each.arg for each in _arguments(node)] + names, body)
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        node.args.defaults = self._all(node.args.defaults)
        body = ast.Expression(node.body)
        self._within([each.arg for each in _arguments(node)], body)
        node.body = body.body
        return node

    def visit_ListComp(self, node: Any) -> ast.AST:  # noqa: ANN401
        return self._within((n for each in node.generators for n in bound_by(each.target)), node)

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp  # noqa: N815

    def _all(self, nodes: list[ast.expr]) -> list[ast.expr]:
        return [self.visit(each) for each in nodes]

    def _within(self, local_names: Iterable[str], node: ast.AST) -> ast.AST:
        class_names, self._class_names = self._class_names, set()
        self._scopes.append({})
        self._add_locals(local_names)
        self.generic_visit(node)
        self._scopes.pop()
        self._class_names = class_names
        return node

    def _add_locals(self, names: Iterable[str]) -> None:
        for name in names:
            self._scopes[-1][name] = None
            self.local_names.add(name)

    def _renamed(self, name: str) -> str:
        return ast.unparse(self.visit_Name(ast.Name(name)))

    def _replaced(self, node: ast.expr) -> ast.expr | None:
        meaning, is_late = self._look_up(node)
        if isinstance(meaning, Constant):
            return ast.parse(repr(meaning.value), mode="eval").body
        if isinstance(meaning, Namespace):
            raise ValueError(f"{meaning.module} is used as a value, which cannot be linked")
        return self._spell(meaning, is_late) if meaning else None

    def _look_up(self, node: ast.expr) -> tuple[Meaning | None, bool]:
        if isinstance(node, ast.Attribute):
            outer, is_late = self._look_up(node.value)
            if isinstance(outer, Namespace):
                return self._modules.member(outer.module, node.attr), is_late
        elif isinstance(node, ast.Name) and node.id not in self._class_names:
            for scope in reversed(self._scopes):
                if node.id in scope:
                    return scope[node.id], scope is not self._scopes[0]
            if node.id in _OFTEN_CALLED:
                return Foreign("builtins", node.id), False
        return None, False


def _arguments(node: ast.FunctionDef | ast.Lambda) -> list[ast.arg]:
    return [each for each in ast.iter_child_nodes(node.args) if isinstance(each, ast.arg)]
