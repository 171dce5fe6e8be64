"""Two hundred campaigns each, with biases drawn within their limits."""

import numpy as np
import pytest

from coilrig import analyze, plan
from coilrig.analysis.reconciliation.wording import suspects
from tests.host.analysis import campaigns
from tests.host.analysis.biased import (
    FLOW_LIMIT,
    MATCHED,
    WEIGHED,
    drawn,
    estimate,
    expanded,
    holds,
    messages,
    read,
    rig,
    weighed,
)

pytestmark = [pytest.mark.extended, pytest.mark.timeout(600)]

CAMPAIGNS = 200


def table(seed, matched=False, **fixed):
    random = np.random.default_rng(seed)
    return read(weighed(), drawn(random, matched) | fixed, random)


def band_holds(fit):
    a, b, c = campaigns.FLORES
    nu = a * fit.band.re**b * fit.band.pr**c
    return np.mean((fit.band.low <= nu) & (nu <= fit.band.high))


@pytest.mark.parametrize(("matched", "most"), [(False, 0.06), (True, 0.035)])
def test_the_film_is_narrow_honest_and_as_planned(matched, most):
    rig_, rows = rig(WEIGHED, MATCHED * matched), []
    for seed in range(CAMPAIGNS):
        found = analyze(rig_, table(seed, matched), reconcile=True)
        bands = map(band_holds, (found.result.correlation, found.result.joint))
        covered = holds(found, weighed()["true_alpha"]).mean(), *bands
        rows.append((np.median(expanded(found)), *covered, bool(messages(found, "gross-error"))))
    stated, (_, points, balance, joint, alarms) = np.array(rows)[:, 0], np.mean(rows, axis=0)
    (foreseen,) = (x.forecast.typical for x in plan(rig_).improvements if x.kind == "reconcile")
    print(
        f"± {np.median(stated):.2%}; held at {points:.1%} of the points, {balance:.1%} of the "
        f"correlation, {joint:.1%} of the joint fit; false alarms {alarms:.1%}; planned over "
        f"stated {foreseen / stated.max():.2f} to {foreseen / stated.min():.2f}"
    )
    assert np.median(stated) <= most
    assert 0.92 <= points <= 0.99
    assert min(balance, joint) >= 0.92
    assert alarms < 0.05
    assert np.abs(foreseen / stated - 1).max() < 0.25


def test_a_flowmeter_at_three_times_its_limit_is_caught():
    """As an offset, and as a gain that reaches it at the largest flow."""
    flows = weighed()["flow_annulus"]
    for seed in range(CAMPAIGNS):
        error = 3 * FLOW_LIMIT * (-1) ** seed * (flows / flows.max() if seed % 4 > 1 else 1)
        assert "flow_annulus" in suspects(estimate(rig(WEIGHED), table(seed, flow_annulus=error)))
