import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from coilrig_core.tables import Axis, Curves, Grid, OutOfTable

X, Y = np.linspace(-3, 17, 11), np.linspace(0.5, 2, 4)
RANDOM = np.random.default_rng(0)
# A slow walk, which stays in a cell, and then jumps between cells.
XS = np.r_[np.linspace(-3, 16.99, 200), RANDOM.uniform(-3, 17, 200)]
YS = np.r_[np.linspace(1.99, 0.5, 200), RANDOM.uniform(0.5, 2, 200)]


def test_curves_read_as_numpy_does_whatever_came_before():
    columns = [np.sin(X), X**2]
    curves = Curves(Axis(-3, 17, 11), columns)
    for x in XS:
        assert curves.at(x) == pytest.approx([np.interp(x, X, each) for each in columns], abs=1e-12)


def test_a_grid_reads_as_scipy_does_whatever_came_before():
    values = np.sin(np.outer(X, Y))
    grid = Grid(Axis(-3, 17, 11), Axis(0.5, 2, 4), values.ravel())
    expected = RegularGridInterpolator((X, Y), values)(np.c_[XS, YS])
    assert list(map(grid.at, XS, YS)) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("x", [-3.001, 17.001, float("nan"), float("inf")])
def test_outside_there_is_no_value_and_the_next_is_still_right(x):
    curves = Curves(Axis(-3, 17, 11), [X])
    assert curves.at(16.9) == pytest.approx([16.9])
    with pytest.raises(OutOfTable):
        curves.at(x)
    assert curves.at(16.5) == pytest.approx([16.5])
