import numpy as np
import pytest

from coilrig.views.figures.labels import extent, number, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1.684, "1.684"),
        (22414.2, "22414"),
        (0.99996, "1.000"),
        (-0.002, "−0.002000"),
        (1.975e-5, "1.975×10⁻⁵"),
        (None, "–"),
        (np.nan, "–"),
        (np.inf, "–"),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


def test_shares_and_ranges():
    assert [percent(x).split() for x in (0.449, 0.081, 1e-6)] == [
        [x, "%"] for x in ("45", "8.1", "<0.01")
    ]
    assert extent([1.0062, 1.0097]) == "1.006 to 1.010"
    assert extent([1.0, np.nan]) == percent(None) == "–"
