"""Joining modules, writing constants in place, and leaving out what nothing uses."""

import ast
import builtins
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from coilrig.device.flash.linking.modules import Module, Symbol, Unlinkable, bound
from coilrig.device.flash.linking.names import frequent_first, shorten

_LITERAL = ast.Constant | ast.BinOp | ast.UnaryOp | ast.Tuple | ast.operator | ast.unaryop
_STREAM_METHODS = {"readinto", "write", "ioctl"}


@dataclass
class _Statement:
    module: str
    node: ast.stmt
    defines: set[Symbol]
    uses: set[Symbol] = field(default_factory=set)
    uses_late: set[Symbol] = field(default_factory=set)  # by an import inside a function


def link(sources: Mapping[str, bytes], groups: Sequence[Sequence[str]]) -> dict[str, bytes]:
    """`sources` by their paths on the device, with the same paths for the modules that remain.

    Each group takes its modules, and all that they import at their tops unless an earlier group
    has it, into the file of its first. The public functions and classes of those first modules
    are the ways into the program, and what they do not lead to is left out.
    """
    return _Program(sources, groups).files()


class _Program:
    def __init__(self, sources: Mapping[str, bytes], groups: Sequence[Sequence[str]]) -> None:
        self._paths = {
            path.removesuffix(".py").removesuffix("/__init__").replace("/", "."): path
            for path in sources
        }
        self._modules = {
            name: Module(name, sources[path], self._paths) for name, path in self._paths.items()
        }
        self._homes: dict[str, str] = {}  # the file of each module, after all that it imports
        self._entries = {group[0] for group in groups}
        for group in groups:
            for name in group:
                self._place(name, group[0])
        for name in self._modules:
            self._place(name, None)
        self._bindings = Counter(
            name
            for module in self._modules.values()
            for node in module.nodes()
            if isinstance(node, ast.Name | ast.arg | ast.alias | ast.FunctionDef | ast.ClassDef)
            for name in bound(node)
        ) + Counter(dir(builtins))
        self._constants: dict[Symbol, object] = {}
        self._statements = [each for name in self._homes for each in self._rewritten(name)]

    def files(self) -> dict[str, bytes]:
        kept = self._needed()
        _drop_idle_methods([each.node for each in kept])
        by_home: dict[str, list[_Statement]] = {}
        for each in kept:
            by_home.setdefault(self._homes[each.module], []).append(each)
        imports = {home: self._imports(home, held) for home, held in by_home.items()}
        self._shorten(kept, [node for nodes in imports.values() for node in nodes])
        files = {}
        for home, held in by_home.items():
            body = [*imports[home], *(each.node for each in held)]
            text = "\n".join(map(ast.unparse, frequent_first(body) + body))
            files[self._paths[home]] = text.encode()
        return files

    def _place(self, name: str, home: str | None) -> None:
        if name not in self._homes:
            for symbol in self._modules[name].imported.values():
                self._place(symbol.module, home)
            self._homes[name] = home or name

    def _origin(self, symbol: Symbol) -> Symbol:
        """A module may pass on a name that it imported."""
        module = self._modules[symbol.module]
        if symbol.name in module.defined:
            return symbol
        if not (passed := module.imported.get(symbol.name)) or not passed.name:
            raise Unlinkable(f"{symbol.module} does not define {symbol.name}")
        return self._origin(passed)

    def _name(self, symbol: Symbol, home: str) -> str:
        """What the file of `home` calls it. Away from its module, no other name is the same."""
        if symbol.module == home or self._bindings[symbol.name] == 1:
            return symbol.name
        return f"{symbol.name}_{list(self._modules).index(symbol.module)}"

    def _rewritten(self, name: str) -> Iterator[_Statement]:
        module, home = self._modules[name], self._homes[name]
        times_bound = Counter(each for node in module.body for each in bound(node))
        for node in module.body:
            statement = _Statement(name, node, {Symbol(name, each) for each in bound(node, False)})

            def use(symbol: Symbol, statement: _Statement = statement) -> ast.expr:
                symbol = self._origin(symbol)
                if symbol in self._constants:
                    return ast.parse(repr(self._constants[symbol]), mode="eval").body
                statement.uses.add(symbol)
                context = ast.Store() if symbol in statement.defines else ast.Load()
                return ast.Name(self._name(symbol, home), context)

            targets = list(bound(node))
            module.rewrite(node, use)
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                node.name = self._name(Symbol(name, node.name), home)
            for target, value in zip(targets, _values(node, len(targets)), strict=False):
                if times_bound[target] == 1:
                    self._constants[Symbol(name, target)] = value
            for late in ast.walk(node):
                if isinstance(late, ast.ImportFrom) and late.module in self._modules:
                    statement.uses_late |= self._redirect(late)
            yield statement

    def _redirect(self, node: ast.ImportFrom) -> set[Symbol]:
        symbols = [self._origin(Symbol(str(node.module), alias.name)) for alias in node.names]
        node.module = home = self._homes[symbols[0].module]
        for alias, symbol in zip(node.names, symbols, strict=True):
            if self._homes[symbol.module] != home:
                raise Unlinkable(f"one import takes {alias.name} and more from different files")
            alias.name, alias.asname = self._name(symbol, home), alias.asname or alias.name
        return set(symbols)

    def _needed(self) -> list[_Statement]:
        wanted = {
            symbol
            for each in self._statements
            if each.module in self._entries
            and isinstance(each.node, ast.FunctionDef | ast.ClassDef)
            for symbol in each.defines
            if not symbol.name.startswith("_")
        }
        while True:
            loaded = {self._homes[symbol.module] for symbol in wanted}
            kept = [
                each
                for each in self._statements
                if each.defines & wanted
                or (self._homes[each.module] in loaded and _has_effect(each.node))
            ]
            used = {symbol for each in kept for symbol in each.uses | each.uses_late}
            if used <= wanted:
                return kept
            wanted |= used

    def _imports(self, home: str, held: Sequence[_Statement]) -> list[ast.stmt]:
        meanings: dict[str, str] = {}
        for node in (each.node for each in held):
            for part in node.names if isinstance(node, ast.Import | ast.ImportFrom) else [node]:
                meaning = getattr(node, "module", "") + getattr(part, "name", "")
                for name in bound(part):
                    if meanings.setdefault(name, meaning) != meaning:
                        raise Unlinkable(f"{name} would mean two things in {home}")
        return [
            ast.ImportFrom(other, [ast.alias(self._name(each, other), self._name(each, home))], 0)
            for each in sorted({symbol for statement in held for symbol in statement.uses})
            if (other := self._homes[each.module]) != home
        ]

    def _shorten(self, kept: Sequence[_Statement], imports: Sequence[ast.stmt]) -> None:
        """A class is told from its namesakes in other files by its module."""
        bases: dict[ast.ClassDef, ast.ClassDef | None] = {}
        classes: dict[Symbol, ast.ClassDef] = {}
        for each in kept:
            if isinstance(each.node, ast.ClassDef):
                named = {ast.unparse(base) for base in each.node.bases}
                home = self._homes[each.module]
                found = [s for s in each.uses if s in classes and self._name(s, home) in named]
                if len(found) > 1:
                    raise Unlinkable(f"the class {each.node.name} has two bases")
                bases[each.node] = classes[found[0]] if found else None
                classes[next(iter(each.defines))] = each.node
        shorten([*imports, *(each.node for each in kept)], bases)


def _values(node: ast.stmt, count: int) -> Sequence[object]:
    """The numbers or texts that a statement gives to its `count` names, if that is all it does."""
    if not isinstance(node, ast.Assign) or len(node.targets) > 1:
        return ()
    text = ast.unparse(node.value)
    parts = (part for part in ast.walk(node.value) if not isinstance(part, ast.Load))
    if text != f"range({count})" and not all(isinstance(part, _LITERAL) for part in parts):
        return ()
    value = eval(text)  # arithmetic on literals, as just shown
    values = list(value) if isinstance(node.targets[0], ast.Tuple) else [value]
    return values if all(isinstance(each, int | float | str | bytes) for each in values) else ()


def _drop_idle_methods(statements: Sequence[ast.stmt]) -> None:
    """A method stays if any attribute or text bears its name, or if MicroPython may call it."""
    everywhere = _mentions(statements)

    def is_idle(part: ast.stmt) -> bool:
        if not isinstance(part, ast.FunctionDef) or part.name.startswith("__"):
            return False
        does = [ast.unparse(line) for line in part.body if not isinstance(line, ast.Pass)]
        used = everywhere[part.name] > _mentions([part])[part.name] or part.name in _STREAM_METHODS
        return not used or does == ["raise NotImplementedError"]

    for node in statements:
        if isinstance(node, ast.ClassDef):
            others = [part for part in node.body if not isinstance(part, ast.FunctionDef)]
            aliased = {getattr(each, "id", "") for part in others for each in ast.walk(part)}
            idle = [part for part in node.body if is_idle(part) and not aliased & set(bound(part))]
            node.body = [part for part in node.body if part not in idle] or [ast.Pass()]


def _mentions(statements: Sequence[ast.stmt]) -> Counter[str]:
    nodes = [node for statement in statements for node in ast.walk(statement)]
    texts = [n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)]
    attributes = [node.attr for node in nodes if isinstance(node, ast.Attribute)]
    return Counter(attributes + texts + [f"_{text}" for text in texts])


def _has_effect(node: ast.stmt) -> bool:
    if isinstance(node, ast.Assign) and list(bound(node)):
        calls = (ast.unparse(part.func) for part in ast.walk(node) if isinstance(part, ast.Call))
        return any(called not in ("range", "tuple") for called in calls)
    return not isinstance(node, ast.FunctionDef | ast.ClassDef)
