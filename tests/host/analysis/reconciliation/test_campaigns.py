"""Two hundred campaigns each, with biases drawn within their limits."""

import numpy as np
import pytest

from coilrig import analyze
from tests.host.analysis import campaigns
from tests.host.analysis.biased import (
    FLOW_LIMIT,
    MATCHED,
    WEIGHED,
    drawn,
    expanded,
    holds,
    messages,
    read,
    rig,
    weighed,
)

pytestmark = pytest.mark.extended

CAMPAIGNS = 200


def run(seed, matched=False, **fixed):
    random = np.random.default_rng(seed)
    table = read(weighed(), drawn(random, matched) | fixed, random)
    return analyze(rig(WEIGHED, MATCHED * matched), table, reconcile=True)


def band_holds(fit):
    band, (a, b, c) = fit["band"], campaigns.FLORES
    nu = a * np.array(band["re"]) ** b * band["pr"] ** c
    return np.mean((band["low"] <= nu) & (nu <= band["high"]))


@pytest.mark.parametrize(("matched", "most"), [(False, 0.06), (True, 0.035)])
def test_the_film_is_narrow_and_honest(matched, most):
    rows = []
    for seed in range(CAMPAIGNS):
        found = run(seed, matched)
        covered = holds(found, weighed()["true_alpha"]).mean(), band_holds(found["joint"])
        rows.append((np.median(expanded(found)), *covered, bool(messages(found, "gross-error"))))
    stated, (_, points, joint, alarms) = np.median(rows, axis=0)[0], np.mean(rows, axis=0)
    print(f"± {stated:.2%}; held {points:.1%}, joint {joint:.1%}; false alarms {alarms:.1%}")
    assert stated <= most
    assert 0.92 <= points <= 0.99
    assert 0.92 <= joint <= 0.99
    assert alarms < 0.05


def test_a_flowmeter_at_three_times_its_limit_is_caught():
    for seed in range(CAMPAIGNS):
        found = run(seed, flow_annulus=3 * FLOW_LIMIT * (-1) ** seed)
        assert messages(found, "gross-error")
        assert "flow_annulus" in found["reconciliation"]["suspects"]
