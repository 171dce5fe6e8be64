"""How near an analysis came to the plant's truth, and whether it knew how near it was."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from coilrig.emulator.plant import Plant

FILM, UA = "alpha_tube_w_m2k", "ua_w_k"

Point = Mapping[str, Any]  # as result.json has it


@dataclass(frozen=True)
class Recovered:
    """`error` is a share of the truth, and `uncertainty` the expanded one as a share of `found`."""

    number: int
    truth: float
    found: float
    error: float
    uncertainty: float | None
    interval: tuple[float, float] | None
    holds_truth: bool | None


@dataclass(frozen=True)
class Recovery:
    key: str  # of the points in result.json
    points: list[Recovered]
    missing: list[int]  # the numbers of the points that did not give it
    largest_error: float
    typical_uncertainty: float | None
    holding_truth: int


def recovery(plant: Plant, points: Sequence[Point], began: float) -> Recovery | None:
    """Of the tube's film, or of UA where the rig gives no film. None if there is neither.

    `began` is how long the plant had run, in seconds, at the time that the windows count from.
    """
    key = FILM if any(point.get(FILM) for point in points) else UA
    found = [_recovered(plant, point, key, began) for point in points if point.get(key)]
    if not found:
        return None
    uncertainties = [each.uncertainty for each in found if each.uncertainty is not None]
    return Recovery(
        key,
        found,
        [point["number"] for point in points if not point.get(key)],
        max(abs(each.error) for each in found),
        median(uncertainties) if uncertainties else None,
        sum(bool(each.holds_truth) for each in found),
    )


def _recovered(plant: Plant, point: Point, key: str, began: float) -> Recovered:
    steady, value = plant.steady(_planned(plant, point, began)), point[key]
    truth = steady.film if key == FILM else steady.ua
    stated = (point.get("uncertainty") or {}).get(key) or {}
    if not stated.get("expanded") or None in stated["interval"]:
        return Recovered(point["number"], truth, value, value / truth - 1, None, None, None)
    low, high = stated["interval"]
    share, holds = stated["expanded"] / value, low <= truth <= high
    return Recovered(point["number"], truth, value, value / truth - 1, share, (low, high), holds)


def _planned(plant: Plant, point: Point, began: float) -> int:
    """Which of the campaign's points the plant was at, by the device's clock."""
    middle = began + (point["window"]["start"] + point["window"]["end"]) / 2
    return min(int(middle / plant.rig.device.interval / plant.steps_a_point), len(plant.points) - 1)
