import pytest

from coilrig import load_rig
from coilrig.emulator.plant import Plant
from coilrig.emulator.recovery import FILM, recovery


def test_each_point_is_set_beside_the_truth_of_its_own_time():
    plant = Plant(load_rig("double-pipe"))

    def point(number, index, factor):
        film, start = factor * plant.steady(index).film, 960.0 * index
        stated = {"expanded": 0.1 * film, "interval": [0.9 * film, 1.1 * film]}
        window = {"start": start - 900, "end": start - 100}  # the run's first 960 s were lost
        return {"number": number, FILM: film, "window": window, "uncertainty": {FILM: stated}}

    found = recovery(plant, [point(1, 5, 1.05), {"number": 2, FILM: None}, point(3, 15, 0.8)], 960)
    assert [each.error for each in found.points] == pytest.approx([0.05, -0.2])
    assert [each.holds_truth for each in found.points] == [True, False]
    assert (found.holding_truth, found.missing) == (1, [2])
    assert (found.largest_error, found.typical_uncertainty) == pytest.approx((0.2, 0.1))
