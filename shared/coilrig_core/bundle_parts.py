"""What a board needs of `bundle` between pushes, when it does not keep that module in RAM."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    Fetch = Callable[[int, int], bytes]  # from an offset in the bundle, so many bytes

MAX_SIZE = 24576


class BundleError(ValueError):
    pass


class Column:
    """A table's column that stays in the bundle's file, and is read a slice at a time."""

    def __init__(self, fetch: "Fetch", offset: int) -> None:
        self._fetch = fetch
        self._offset = offset

    def __getitem__(self, nodes: "Any") -> "Any":
        start = nodes.start
        return array("f", self._fetch(self._offset + 4 * start, 4 * (nodes.stop - start)))
