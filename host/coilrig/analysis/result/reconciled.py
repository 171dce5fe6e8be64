"""What reconciling the measurements found."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reconciliation:
    applied: bool
