"""Readings that are numbers, but that cannot all be true."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from math import isfinite, nan

from coilrig.device.doctor.findings import Finding
from coilrig.physics.arrays import ZERO_CELSIUS
from coilrig.physics.exchanger import Service
from coilrig.physics.fluids.base import P_STANDARD, Fluid, Volatile
from coilrig.physics.streams import SIDES, SideName, other

_STANDARD_KPA = P_STANDARD / 1e3
_BAROMETER_KPA = (50.0, 110.0)  # from 5,500 m up to the Dead Sea
_REVERSAL_K = 0.5
_MISMATCH_K = 2.0  # two uncalibrated thermocouples may differ by this
_DRIVING_K = 3.0  # with less between the streams the rig may be idle
_SATURATION_K = 3.0

Values = Mapping[str, float]
Fluids = Mapping[SideName, Fluid | None]


def physics_findings(
    service: Service, fluids: Fluids, known: Values, gauges: Collection[str]
) -> Iterator[Finding]:
    """`known` is in default units, and `gauges` names the pressures stated as gauge.

    A missing value is NaN here, so that every comparison with it is false.
    """
    values = defaultdict(lambda: nan, known)
    yield from _barometer(values)
    for finding in list(_directions(service, values)):
        yield finding
        inlet, outlet = finding.quantities  # put right, so that one mistake is one finding
        values[inlet], values[outlet] = values[outlet], values[inlet]
    yield from _pressures(service, fluids, values, gauges)
    for name in ("flow_annulus", "flow_tube"):
        if values[name] <= 0:
            yield Finding(
                "no-flow",
                "warning",
                f"{name} is {values[name]:.3g} kg/s",
                "the pump is off or a valve closed, or the meter is fitted backwards",
                (name,),
            )


def _barometer(values: Values) -> Iterator[Finding]:
    low, high = _BAROMETER_KPA
    if values["p_ambient"] < low or values["p_ambient"] > high:
        yield Finding(
            "ambient-pressure",
            "fault",
            f"p_ambient is {values['p_ambient']:.4g} kPa, which no laboratory has",
            "check its unit and span: 1013 hPa is 101.3 kPa",
            ("p_ambient",),
        )


def _pressures(
    service: Service, fluids: Fluids, values: Values, gauges: Collection[str]
) -> Iterator[Finding]:
    ambient = values["p_ambient"] if isfinite(values["p_ambient"]) else _STANDARD_KPA
    for side in SIDES:
        name, fluid = f"p_{side}", fluids[side]
        pressure = values[name]
        conflict = _conflict(service, side, fluid, pressure, values)
        if not conflict:
            continue
        meant = pressure - ambient if name in gauges else pressure + ambient
        if _conflict(service, side, fluid, meant, values):
            idle = side == service.changing and pressure > _lowest_kpa(fluid)
            advice = "check the sensor's span, unit and zero, and p_ambient if it is a gauge"
            yield Finding(
                "pressure-conflict",
                "warning" if idle else "fault",
                conflict,
                "unless the rig is idle or has air in it, " * idle + advice,
                (name,),
            )
            continue
        code, kind, cure = (
            ("absolute-as-gauge", "an absolute", "take the word gauge out of its unit")
            if name in gauges
            else ("gauge-as-absolute", "a gauge", "add the word gauge to its unit")
        )
        advice = f"as {kind} sensor it would mean {meant:.4g} kPa, which fits: {cure}"
        yield Finding(code, "fault", conflict, advice, (name,))


def _lowest_kpa(fluid: Fluid | None) -> float:
    return fluid.pressures[0] / 1e3 if isinstance(fluid, Volatile) else 0.0


def _conflict(
    service: Service, side: SideName, fluid: Fluid | None, kpa: float, values: Values
) -> str:
    """Why the stream cannot be at this absolute pressure, or ""."""
    stated, changes = f"p_{side} is {kpa:.4g} kPa absolute", side == service.changing
    may_be_gas = fluid and not changes and fluid.is_gas(fluid.temperatures[1], P_STANDARD)
    if may_be_gas or not isinstance(fluid, Volatile):
        return f"{stated}, which no pressure can be" if kpa <= 0 else ""
    if kpa < _lowest_kpa(fluid):
        return f"{stated}, at which {fluid.name} cannot be liquid"
    boiling = float(fluid.saturation(kpa * 1e3).temperature) - ZERO_CELSIUS
    stated += f", at which {fluid.name} boils at {boiling:.1f} degC, but "
    inlet, outlet = f"t_{side}_in", f"t_{side}_out"
    below_tsat = [inlet, outlet]
    if changes:
        below_tsat = [outlet, f"t_{other(side)}_out"] if service.hot == side else [inlet]
    for place in below_tsat:
        if values[place] > boiling + _SATURATION_K:
            return f"{stated}{place} is {values[place]:.1f} degC"
    if changes and service.hot:
        place, cold = f"t_{service.hot}_in", values[f"t_{other(service.hot)}_in"]
        if cold + _DRIVING_K < values[place] < boiling - _SATURATION_K:
            return f"{stated}{place} is only {values[place]:.1f} degC"
    return ""


def _mean(side: SideName, values: Values) -> float:
    read = [each for end in ("in", "out") if isfinite(each := values[f"t_{side}_{end}"])]
    return sum(read) / len(read) if read else nan


def _directions(service: Service, values: Values) -> Iterator[Finding]:
    """The hotter stream must cool and the colder warm, however their ends are labelled."""
    excess = _mean("tube", values) - _mean("annulus", values)
    if service.hot is None and not abs(excess) > _DRIVING_K:
        return
    hot = service.hot or ("tube" if excess > 0 else "annulus")
    for side in SIDES:
        inlet, outlet, is_hot = f"t_{side}_in", f"t_{side}_out", side == hot
        rise = values[outlet] - values[inlet]
        # Where the phase changes outside the tube, both thermometers may be reading Tsat.
        at_tsat = side == service.changing == "annulus"
        if (rise if is_hot else -rise) > (_SATURATION_K if at_tsat else _REVERSAL_K):
            slight = abs(rise) < _MISMATCH_K
            yield Finding(
                "swapped",
                "warning" if slight else "fault",
                f"the {side} stream should {'cool' if is_hot else 'warm'}, but goes from "
                f"{values[inlet]:.2f} to {values[outlet]:.2f} degC",
                f"{inlet} and {outlet} are swapped, or the hoses are"
                + "; or the two only disagree, and need `coilrig calibrate --match`" * slight,
                (inlet, outlet),
            )
