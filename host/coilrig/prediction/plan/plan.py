"""A campaign, tried on paper before it is run."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np

from coilrig.analysis.uncertainty.budgets import headline
from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array
from coilrig.prediction.plan.conditions import Settings, conditions_of
from coilrig.prediction.plan.forecast import Marched, Setup, analysed, forecast_of
from coilrig.prediction.plan.obstacles import FATAL, obstacles
from coilrig.prediction.plan.pressure import with_pressure_drop
from coilrig.prediction.plan.records import Forecast, Improvement, Plan
from coilrig.prediction.plan.route import route_to, tried
from coilrig.prediction.plan.stand_in import stand_in_for
from coilrig.prediction.rating.correlation import CorrelationLike
from coilrig.rig.fields import positive_amount
from coilrig.rig.loader import load_rig
from coilrig.rig.model import Rig
from coilrig.rig.names import quantity_named
from coilrig.rig.quantities import quantity
from coilrig.rig.units import Amount, parse_amount, parse_unit

_WORTHWHILE = 0.97  # a change must leave no more than this of some uncertainty


def plan(
    rig: Rig | str | os.PathLike[str],
    *,
    target: float | str | None = None,
    correlation: CorrelationLike = None,
    at: Mapping[str, float | str] | None = None,
) -> Plan:
    """Whether the rig file's campaign can work, how well, and what would do better.

    `target` is an expanded uncertainty, as 0.1 or "10 %". `correlation` stands in for the one to
    be measured, as `rate` takes it. `at` gives inlets that the campaign does not set: numbers in
    default units, or text with a unit.
    """
    rig, goal = load_rig(rig), _target(target)
    if rig.campaign is None:
        raise CoilrigError(
            "the rig file has no campaign to plan; add [campaign.settings] with a line such as "
            'flow_annulus = ["4 L/min", "5 L/min", "6 L/min"]'
        )
    fixed, settings = _inlets(rig, at or {}), list[Settings](rig.campaign.points())
    with np.errstate(all="ignore"):
        conditions = conditions_of(rig, settings, fixed)
        stand_in = stand_in_for(rig, conditions.columns, correlation)

        def truth(points: Sequence[Settings]) -> dict[str, Array]:
            return with_pressure_drop(
                rig, stand_in.truth(rig, conditions_of(rig, points, fixed).columns)
            )

        checked = rig.campaign.no_heat is not None
        setup = Setup(rig, settings, truth(settings), rig.method.reconcile, checked)
        if np.isnan(setup.truth["q_w"]).all():
            raise CoilrigError(
                "the exchanger has no steady state at any point of the campaign"
                + "".join(f"; {each}" for each in conditions.assumed)
                + '. Give the true inlets, as in --at "t_annulus_in=10 degC"'
            )
        study = analysed(setup)
        expected = forecast_of(study, setup.reconcile)
        warnings = obstacles(setup, study, expected)
        setup = replace(setup, marched=Marched.of(setup, study))
        options = tried(setup, truth) if expected.typical else []
        route = route_to(goal, setup, expected, options, truth) if goal else None
    base = next((found for change, found in options if change.kind == "reconcile"), expected)
    return Plan(
        rig=rig.id,
        method=rig.method.name,
        workable=not any(each["code"] in FATAL for each in warnings),
        stand_in=stand_in.source,
        assumptions=conditions.assumed,
        warnings=warnings,
        hours=setup.hours,
        key=headline(study.points),
        points=dict(setup.truth),
        expected=expected,
        improvements=[
            Improvement(change.kind, change.words, found)
            for change, found in options
            if _gains(found, expected if found is base else base)
        ],
        route=route,
    )


def _target(given: float | str | None) -> float | None:
    if given is None:
        return None
    try:
        share = positive_amount(given, "fraction").default if isinstance(given, str) else given
    except CoilrigError as error:
        raise CoilrigError(f"the target: {error}") from error
    if not (isinstance(share, int | float) and 0 < share < 1):
        raise CoilrigError(f'the target is {given!r}; give a share under 100 %, such as "10 %"')
    return share


def _inlets(rig: Rig, at: Mapping[str, float | str]) -> dict[str, Amount]:
    assert rig.campaign is not None
    found = {}
    for key, value in at.items():
        name = quantity_named(key, rig.hot_side)
        known = quantity(name)
        if name in rig.campaign.settings:
            raise CoilrigError(f"the campaign sets {name}; change it under [campaign.settings]")
        try:
            text = isinstance(value, str)
            unit = parse_unit(known.default_unit)
            found[name] = (
                parse_amount(value, *known.dimensions) if text else Amount(float(value), unit)
            )
        except (TypeError, ValueError) as error:
            raise CoilrigError(f"{name}: {error}") from error
    return found


def _gains(found: Forecast, base: Forecast) -> bool:
    def figures(each: Forecast) -> Array:
        b = each.correlation.constants.get("b") if each.correlation else None
        return np.array([x or inf for x in (each.typical, b, each.joint and each.joint.band)])

    return bool((figures(found) < _WORTHWHILE * figures(base)).any())
