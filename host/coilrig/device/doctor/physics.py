"""Readings that are numbers, but that cannot all be true."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from math import isfinite, nan

from coilrig.device.doctor.findings import Finding
from coilrig.physics.arrays import ZERO_CELSIUS
from coilrig.physics.fluids.base import P_STANDARD
from coilrig.physics.fluids.water import WATER

_STANDARD_KPA = P_STANDARD / 1e3
_TRIPLE_POINT_KPA = 0.611657
_BAROMETER_KPA = (50.0, 110.0)  # from 5,500 m up to the Dead Sea
_REVERSAL_K = 0.5
_MISMATCH_K = 2.0  # two uncalibrated thermocouples may differ by this
_DRIVING_K = 3.0  # with less between the streams the rig may be idle
_SATURATION_K = 3.0

Values = Mapping[str, float]


def physics_findings(service: str, known: Values, gauges: Collection[str]) -> Iterator[Finding]:
    """`known` is in default units, and `gauges` names the pressures stated as gauge.

    A missing value is NaN here, so that every comparison with it is false.
    """
    values = defaultdict(lambda: nan, known)
    yield from _barometer(values)
    for finding in list(_directions(service, values)):
        yield finding
        inlet, outlet = finding.quantities  # put right, so that one mistake is one finding
        values[inlet], values[outlet] = values[outlet], values[inlet]
    yield from _pressures(service, values, gauges)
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


def _pressures(service: str, values: Values, gauges: Collection[str]) -> Iterator[Finding]:
    ambient = values["p_ambient"] if isfinite(values["p_ambient"]) else _STANDARD_KPA
    for name in ("p_tube", "p_annulus"):
        pressure = values[name]
        two_phase = name == "p_tube" and service != "liquid"
        conflict = _conflict(name, pressure, values, service if two_phase else "liquid")
        if not conflict:
            continue
        other = pressure - ambient if name in gauges else pressure + ambient
        if _conflict(name, other, values, service if two_phase else "liquid"):
            idle = pressure > _TRIPLE_POINT_KPA and two_phase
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
        advice = f"as {kind} sensor it would mean {other:.4g} kPa, which fits: {cure}"
        yield Finding(code, "fault", conflict, advice, (name,))


def _conflict(name: str, kpa: float, values: Values, service: str) -> str:
    """Why the stream cannot be at this absolute pressure, or ""."""
    stated = f"{name} is {kpa:.4g} kPa absolute"
    if kpa < _TRIPLE_POINT_KPA:
        return f"{stated}, at which water cannot be liquid"
    boiling = float(WATER.saturation(kpa * 1e3).temperature) - ZERO_CELSIUS
    side = name.removeprefix("p_")
    inlet, outlet = f"t_{side}_in", f"t_{side}_out"
    liquid_at = {"condenser": (outlet, "t_annulus_out"), "evaporator": (inlet,)}
    steam_at = {"condenser": inlet, "evaporator": "t_annulus_in"}
    stated += f", at which water boils at {boiling:.1f} degC, but "
    for place in liquid_at.get(service, (inlet, outlet)):
        if values[place] > boiling + _SATURATION_K:
            return f"{stated}{place} is {values[place]:.1f} degC"
    if service in steam_at:
        place = steam_at[service]
        cold = values["t_annulus_in" if service == "condenser" else inlet]
        if cold + _DRIVING_K < values[place] < boiling - _SATURATION_K:
            return f"{stated}{place} is only {values[place]:.1f} degC"
    return ""


def _directions(service: str, values: Values) -> Iterator[Finding]:
    """The hotter stream must cool and the colder warm, however their ends are labelled."""
    tube = [values[name] for name in ("t_tube_in", "t_tube_out") if isfinite(values[name])]
    annulus = (values["t_annulus_in"] + values["t_annulus_out"]) / 2
    excess = sum(tube) / len(tube) - annulus if tube else nan
    tube_is_hot = {"condenser": True, "evaporator": False}.get(service, excess > 0)
    if service == "liquid" and not abs(excess) > _DRIVING_K:
        return
    for side, is_hot in (("tube", tube_is_hot), ("annulus", not tube_is_hot)):
        inlet, outlet = f"t_{side}_in", f"t_{side}_out"
        rise = values[outlet] - values[inlet]
        if (rise if is_hot else -rise) > _REVERSAL_K:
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
