import numpy as np
import pytest

import coilrig
from coilrig.prediction.next_point import outlook
from tests.host.analysis import campaigns

RIG = coilrig.load_rig("helical-condenser")
PLAN = RIG.campaign.points()


def after(taken):
    table = {key: values[taken] for key, values in campaigns.condenser().items()}
    rest = [index for index in range(30) if index not in taken]
    return outlook(RIG, table, [PLAN[index] for index in rest]), rest


def test_before_any_point_the_plan_keeps_its_order():
    for taken in ({}, {key: [] for key in RIG.required}):
        found = outlook(RIG, taken, PLAN)
        assert found.correlation is None
        assert [candidate.index for candidate in found.candidates] == list(range(30))


@pytest.mark.parametrize("taken", [[0], [0, 1, 2, 3, 4, 5]])
def test_after_the_lowest_pressure_the_highest_adds_most(taken):
    found, _ = after(taken)
    assert found.candidates[0].settings["p_tube"].value == 8.9


def test_the_predicted_narrowing_is_what_taking_the_point_gives():
    taken = [6, 8, 11, 12, 14, 17]
    found, rest = after(taken)
    assert found.correlation.b == pytest.approx(0.69, abs=0.01)
    logs = np.log(coilrig.reduce(RIG, campaigns.condenser())["re_tube"])
    for candidate in found.candidates:
        more = [*taken, rest[candidate.index]]
        actual = 1 - np.sqrt(6 * logs[taken].var() / (7 * logs[more].var()))
        assert candidate.narrowing == pytest.approx(actual, abs=0.05)
