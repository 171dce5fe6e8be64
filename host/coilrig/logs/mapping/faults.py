"""Overloads and unreadable cells in a channel."""

from dataclasses import dataclass

import numpy as np

from coilrig.logs.structure.cells import OVERLOAD, UNREADABLE
from coilrig.logs.structure.table import Column
from coilrig.physics.arrays import Array


@dataclass(frozen=True)
class Faults:
    filled: int  # cells that are not blank
    overloads: int
    unreadable: int
    out_of_range: int
    oddity: tuple[int, str] | None

    @classmethod
    def of(cls, column: Column, out_of_range: int = 0) -> "Faults":
        values: Array = column.values
        return cls(
            filled=int((~np.isnan(values)).sum()),
            overloads=int((values == OVERLOAD).sum()),
            unreadable=int((values == UNREADABLE).sum()),
            out_of_range=out_of_range,
            oddity=column.oddity,
        )

    @property
    def count(self) -> int:
        return self.overloads + self.unreadable + self.out_of_range

    @property
    def suspect(self) -> bool:
        """An open input gives plausible numbers now and then, so none of them can be trusted."""
        return 2 * self.count > self.filled

    def __str__(self) -> str:
        example = f" (line {self.oddity[0]} has {self.oddity[1]!r})" if self.oddity else ""
        kinds = {
            "an overload or open input": self.overloads,
            f"text that is not a number{example}": self.unreadable,
            "a signal outside the sensor's range in the rig file": self.out_of_range,
        }
        found = " and ".join(f"{what} in {count:,}" for what, count in kinds.items() if count)
        return f"{found} of {self.filled:,} rows"
