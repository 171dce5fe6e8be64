"""One device module, taken apart: what it imports, what it defines, and where it uses either."""

import ast
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

_Scope = ast.FunctionDef | ast.Lambda | ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp


class Unlinkable(Exception):
    """The source does something that linking could not carry over."""


class Symbol(NamedTuple):
    module: str
    name: str  # empty for the module itself


class Module:
    """`body` is without docstrings, types, and the imports of `known` modules at its top."""

    def __init__(self, name: str, source: bytes, known: Collection[str]) -> None:
        self.name = name
        self.imported: dict[str, Symbol] = {}
        self.body: list[ast.stmt] = []
        for statement in _Untyped().visit(ast.parse(source)).body:
            if isinstance(statement, ast.ImportFrom) and statement.module in known:
                for alias in statement.names:
                    whole = f"{statement.module}.{alias.name}"
                    self.imported[alias.asname or alias.name] = (
                        Symbol(whole, "")
                        if whole in known
                        else Symbol(str(statement.module), alias.name)
                    )
            elif not isinstance(statement, ast.Pass):
                self.body.append(statement)
        self.defined = {each for statement in self.body for each in bound(statement, False)}
        for node in self.nodes():
            plain_import = isinstance(node, ast.Import) and any(a.name in known for a in node.names)
            relative = isinstance(node, ast.ImportFrom) and node.level
            if plain_import or isinstance(node, ast.Global) or relative:
                raise Unlinkable(f"{name} has `{ast.unparse(node)}`")

    def nodes(self) -> Iterator[ast.AST]:
        return (node for statement in self.body for node in ast.walk(statement))

    def rewrite(self, statement: ast.stmt, use: Callable[[Symbol], ast.expr]) -> None:
        """Put `use` in place of each mention of a module-level name."""
        _Mentions(self, use).visit(statement)


def bound(node: ast.AST, imports: bool = True) -> Iterator[str]:
    """The names that `node` binds in the scope that it stands in."""
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
        yield node.id
    elif isinstance(node, ast.arg):
        yield node.arg
    elif isinstance(node, ast.alias):
        if imports:
            yield node.asname or node.name.partition(".")[0]
    elif not isinstance(node, _Scope):
        if isinstance(node, ast.ExceptHandler) and node.name:
            yield node.name
        for child in ast.iter_child_nodes(node):
            yield from bound(child, imports)


class _Untyped(ast.NodeTransformer):
    def visit_If(self, node: ast.If) -> ast.AST:
        typing = ast.unparse(node.test) == "TYPE_CHECKING" and not node.orelse
        return ast.Pass() if typing else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        typing = ast.unparse(node.targets[0]) == "TYPE_CHECKING"
        return ast.Pass() if typing else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        if node.value is None:
            return ast.Pass()
        return ast.Assign([node.target], self.visit(node.value), lineno=node.lineno)

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.Pass() if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)


class _Mentions(ast.NodeTransformer):
    def __init__(self, module: Module, use: Callable[[Symbol], ast.expr]) -> None:
        self._module, self._use = module, use
        self._local: frozenset[str] = frozenset()  # of the functions around a node
        self._in_class: frozenset[str] = frozenset()  # which its methods do not see
        self._binds_in_class = False

    def generic_visit(self, node: ast.AST) -> ast.AST:
        around = self._local, self._in_class
        if isinstance(node, _Scope):
            own = frozenset(name for child in ast.iter_child_nodes(node) for name in bound(child))
            self._refuse_shadowed(node, own)
            self._local, self._in_class = self._local | own, frozenset()
        super().generic_visit(node)
        self._local, self._in_class = around
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        """A name is the class's own from the statement that binds it."""
        around = self._in_class, self._binds_in_class
        self._binds_in_class = True
        node.bases = [self.visit(base) for base in node.bases]
        for statement in node.body:
            self.visit(statement)
            self._in_class |= frozenset(bound(statement))
        self._in_class, self._binds_in_class = around
        return node

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if self._binds_in_class and isinstance(node.ctx, ast.Store):
            return node
        symbol = self._symbol(node)
        if symbol and not symbol.name:
            raise Unlinkable(f"{self._module.name} uses the module {node.id} as a value")
        return self._use(symbol) if symbol else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        symbol = self._symbol(node.value)
        if symbol and not symbol.name and isinstance(node.ctx, ast.Load):
            return self._use(Symbol(symbol.module, node.attr))
        return self.generic_visit(node)

    def _symbol(self, node: ast.AST) -> Symbol | None:
        if not isinstance(node, ast.Name) or node.id in self._local | self._in_class:
            return None
        if node.id in self._module.defined:
            return Symbol(self._module.name, node.id)
        return self._module.imported.get(node.id)

    def _refuse_shadowed(self, node: ast.AST, own: frozenset[str]) -> None:
        """Defaults and the first iterable belong to the scope outside, but are visited inside."""
        outside = getattr(getattr(node, "args", None), "defaults", [])
        outside = outside + [each.iter for each in getattr(node, "generators", [])[:1]]
        for each in (each for part in outside for each in ast.walk(part)):
            if isinstance(each, ast.Name) and each.id in own and self._symbol(each):
                raise Unlinkable(f"{self._module.name} gives {each.id} two meanings in one line")
