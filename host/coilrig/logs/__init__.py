"""Reading the files that labs already have, and writing tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from coilrig.logs.options import ReadOptions

if TYPE_CHECKING:
    from coilrig.logs.combining import combine
    from coilrig.logs.reading import read_measurements
    from coilrig.logs.writing import write_table, write_workbook

__all__ = ["ReadOptions", "combine", "read_measurements", "write_table", "write_workbook"]

# Imported on first use: every command imports ReadOptions, and few need the rest.
_HOMES = {
    "combine": "combining",
    "read_measurements": "reading",
    "write_table": "writing",
    "write_workbook": "writing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
