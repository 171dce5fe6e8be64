"""Calibration polynomials."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any


def evaluate(coefficients: "Sequence[float]", x: "Any") -> "Any":
    """c0 + c1 x + c2 x^2 + ... for a number or, on the host, an array."""
    index = len(coefficients) - 1
    total = coefficients[index]
    while index:
        index -= 1
        total = total * x + coefficients[index]
    return total
