from decimal import Decimal, getcontext

import numpy as np
import pytest

from coilrig.physics.lmtd import lmtd


@pytest.mark.parametrize("gap", [1e-14, 1e-9, 1e-4, 3.0, 1e4])
def test_nearly_equal_ends_lose_no_digits(gap):
    getcontext().prec = 60
    first, second = Decimal(20.1 + gap), Decimal(20.1)  # noqa: RUF032 - the float's own value
    expected = float((first - second) / (first / second).ln())
    assert lmtd(20.1 + gap, 20.1) == lmtd(20.1, 20.1 + gap) == pytest.approx(expected, rel=1e-14)


def test_equal_ends_are_their_own_mean_and_crossed_ends_have_none():
    assert lmtd(60.3 - 40.2, 40.2 - 20.1) == pytest.approx(20.1, rel=1e-14)
    assert lmtd(20.1, 20.1) == 20.1
    assert np.isnan(lmtd([5, 0, -1, np.nan], [-1, 5, -2, 5])).all()
