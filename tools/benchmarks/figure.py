"""One measured figure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    name: str
    measured: str
    baseline: str  # the plain way of doing the same job, measured in the same run
    target: str
    met: bool
