"""Shorter names for arguments and private attributes. Functions and classes keep theirs."""

import ast
import builtins
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from coilrig.device.flash.linking.modules import bound

Bases = Mapping[ast.ClassDef, ast.ClassDef | None]

_ONE_BYTE_NAMES = 125  # the file's name and `<module>` come before them


def shorten(statements: Sequence[ast.stmt], bases: Bases) -> None:
    """In the top-level statements of the whole program. `bases` has each class after its base."""
    nodes = [node for statement in statements for node in ast.walk(statement)]
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    # What may be reached by its name from elsewhere.
    kept = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    kept |= {n.value for n in nodes if isinstance(n, ast.Constant) and isinstance(n.value, str)}
    kept |= {name for each in classes for statement in each.body for name in bound(statement)}
    kept |= {n.attr for n in nodes if isinstance(n, ast.Attribute) and not _is_private(n)}
    outside = {id(node) for node in nodes} - {id(node) for each in bases for node in ast.walk(each)}
    kept |= {n.attr for n in nodes if isinstance(n, ast.Attribute) and id(n) in outside}
    _shorten_attributes(bases, kept)
    kept |= {name for statement in statements for name in bound(statement)} | set(dir(builtins))
    kept |= {name for node in nodes if isinstance(node, ast.alias) for name in bound(node)}
    kept |= {node.name for node in nodes if isinstance(node, ast.ExceptHandler | ast.FunctionDef)}
    for function in _functions(statements):
        short: dict[str, str] = {}
        for node in ast.walk(function):
            if isinstance(node, ast.arg) and node.arg not in kept | {"self"}:
                node.arg = short.setdefault(node.arg, f"_{len(short)}")
        for node in ast.walk(function):
            if isinstance(node, ast.Name):
                node.id = short.get(node.id, node.id)


def frequent_first(statements: Sequence[ast.stmt]) -> list[ast.stmt]:
    """A line for the top of a file, which never runs.

    Bytecode numbers a file's names as it meets them, and the first 127 take a byte less each time.
    """
    nodes = [node for statement in statements for node in ast.walk(statement)]
    free = {name for statement in statements for name in bound(statement)} | set(dir(builtins))
    counts = Counter(node.attr for node in nodes if isinstance(node, ast.Attribute))
    counts.update(node.arg for node in nodes if isinstance(node, ast.arg))
    counts.update(node.id for node in nodes if isinstance(node, ast.Name) and node.id in free)
    names = "".join(f"\n __name__.{name}" for name, _ in counts.most_common(_ONE_BYTE_NAMES))
    return ast.parse(f"if not __name__:\n pass{names}").body


def _shorten_attributes(bases: Bases, kept: set[str | None]) -> None:
    """Every class counts from where its base left off, so that they share the same few names."""
    by_class: dict[ast.ClassDef | None, dict[str, str]] = {None: {}}
    for each, base in bases.items():
        short = by_class[each] = dict(by_class[base])
        for node in ast.walk(each):
            if isinstance(node, ast.Attribute) and node.attr not in kept:
                node.attr = short.setdefault(node.attr, f"_{len(short)}")


def _is_private(node: ast.Attribute) -> bool:
    is_own = isinstance(node.value, ast.Name) and node.value.id == "self"
    return is_own and node.attr.startswith("_") and not node.attr.startswith("__")


def _functions(statements: Sequence[ast.stmt]) -> Iterator[ast.FunctionDef]:
    for statement in statements:
        if isinstance(statement, ast.ClassDef):
            yield from _functions(statement.body)
        elif isinstance(statement, ast.FunctionDef):
            yield statement
