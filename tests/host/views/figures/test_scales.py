import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coilrig.views.figures.chart import Axis
from coilrig.views.figures.labels import extent, number, percent
from coilrig.views.figures.scales import scale_of

SIZES = st.floats(1e-30, 1e30)


def read(label):
    plain = label.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789"))
    if re.match("10[⁻⁰¹²³⁴-⁹]", label):
        plain = f"1×{plain}"
    return float(plain.replace("×10", "e"))


@given(SIZES, st.floats(0, 1e4) | st.floats(0, 1e-4), st.sampled_from(["log", "plus", "minus"]))
def test_a_scale_covers_its_data_and_its_labels_tell_the_truth(start, growth, kind):
    values = np.array([start, start * (1 + growth)]) * (-1 if kind == "minus" else 1)
    scale = scale_of(Axis(log=kind == "log"), [values, [np.nan, np.inf]], [], 6)
    assert ((scale.share(values) > 0) & (scale.share(values) < 1)).all()
    assert len(set(scale.labels)) == len(scale.ticks) >= 2
    places = scale.share([read(label) for label in scale.labels])
    assert places == pytest.approx(scale.share(scale.ticks), abs=1e-6)


def test_a_boundless_interval_does_not_flatten_the_points():
    assert scale_of(Axis(), [[2000, 4000]], [[0, 1e30]], 6).high < 12_000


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
    assert extent([1.0, None]) == percent(None) == "–"
