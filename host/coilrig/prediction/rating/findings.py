"""A rating's flags in words: what was found, and what to do."""

from collections.abc import Iterator, Mapping

import numpy as np

from coilrig.analysis.points.findings import Finding, extent, finding
from coilrig.physics.arrays import ZERO_CELSIUS, Array
from coilrig.physics.films.laws import SinglePhaseLaw
from coilrig.physics.fluids.water import WATER
from coilrig.physics.solve import rating
from coilrig.physics.solve.outlets import Inlets, streams_at
from coilrig.physics.solve.rating import FAILURES, Rated
from coilrig.prediction.rating.case import Case
from coilrig.rig.measurements import Level

_NOTES = ("pinch", "no-subcooling")
_RANGES = "Water must be liquid at 0.01 to 200 degC, and steam saturate at 0.62 to 1555 kPa"
_PLAIN = {
    "missing-input": "An inlet has no value.",
    "no-duty": "A flow is not above zero, or heat would pass the wrong way.",
    "temperature-cross": "The streams' temperatures would cross.",
    "property-range": f"A liquid would boil or freeze, or a value is out of range. {_RANGES}.",
    "no-solution": "At no steam flow does the correlation give a film good enough to condense it; "
    "an exponent of Re above 1 does that. Check the correlation.",
    "pinch": "The streams reach each other's temperature before the tube ends, so more length "
    "adds nothing, and the zones' lengths leave out the idle part.",
    "no-boiling": "The feed does not reach saturation, so it is rated as laminar liquid (Nu 3.66) "
    "without the correlation. Lower p_tube or flow_tube, or heat more.",
    "no-subcooling": "The tube's liquid is given above Tsat, and is taken as saturated.",
}


def findings(case: Case, rated: Rated, noun: str | None = None) -> list[Finding]:
    """With `noun`, each message says at how many of the rows it applies."""
    found = list(case.warnings)
    for code, where in rated.flags.items():
        if not where.any():
            continue
        message = _PLAIN.get(code) or _with_figures(
            case, code, {key: column[where] for key, column in rated.values.items()}
        )
        if noun:
            outcome = " have no result" if code in FAILURES else ""
            message = f"{where.sum():,} of {len(where):,} {noun}{outcome}: {message}"
        boils = code == "wet-outlet" and case.rig.service == "evaporator"
        level: Level = "note" if code in _NOTES or boils else "warning"
        found.append(finding(code, message, level=level))
    return found


def _with_figures(case: Case, code: str, values: Mapping[str, Array]) -> str:
    def span(key: str, form: str = ",.0f", scale: float = 1.0) -> str:
        return extent([values[key].min() * scale, values[key].max() * scale], form)

    if code.startswith("sonic-"):
        end = code.removeprefix("sonic-")
        return (
            f"The steam at the {end} is at Mach {span(f'mach_{end}', '.2f')}, so the pressure "
            "cannot be uniform along the tube, as the model takes it to be. Trust the duty only "
            "if the correlation was fitted at such flows."
        )
    if code == "wet-outlet" and case.rig.service == "evaporator":
        return f"The outlet is wet, at a quality of {span('quality_out', '.3f')}."
    if code == "wet-outlet":
        return (
            f"{span('quality_out', '.3g', 100)} % of the steam is not condensed; in a closed "
            "system the pressure would rise. The film is that of the condensed flow."
        )
    if code == "annulus-out-of-range":
        law, duct = case.model.annulus.film, case.model.surface.annulus
        assert isinstance(law, SinglePhaseLaw) and duct
        holds = law.re_range(duct)
        return (
            f"The annulus is at Re {span('re_annulus')}, and its correlation holds for "
            f"{_between(holds, ',.0f')}. Choose another under [method] in the rig file."
        )
    ranges = zip(("Re", "Pr"), (case.correlation.re_range, case.correlation.pr_range), strict=True)
    covered = " and ".join(
        f"{name} {_between(ends, ',.0f' if name == 'Re' else '.3g')}"
        for name, ends in ranges
        if ends
    )
    return (
        f"The tube is at Re {span('re_tube')} and Pr {span('pr_tube', '.3g')}, and the "
        f"correlation covers {covered}, so this is an extrapolation."
    )


def _between(ends: tuple[float, float], form: str) -> str:
    return f"{ends[0]:{form}} and above" if np.isinf(ends[1]) else extent(ends, form)


def refusal(case: Case, inlets: Inlets, rated: Rated, row: int, duty: Array | None = None) -> str:
    """Why this row has no result. `duty` is what a sizing was asked for."""
    inlets = inlets.take(slice(row, row + 1))
    with np.errstate(all="ignore"):
        if fault := next(_faults(inlets), None):
            return fault
        if duty is not None and (limit := _limit(case, inlets, float(duty[row]))):
            return limit
    code = next(code for code in FAILURES if rated.flags[code][row])
    if code == "property-range":
        return (
            "a liquid would boil before its outlet, or the flows or the correlation are beyond "
            "all reason; raise p_annulus or p_tube, or check the amounts and their units"
        )
    return f"these conditions have no steady state. {_PLAIN[code]}"


def _celsius(kelvin: Array) -> str:
    return f"{kelvin[0] - ZERO_CELSIUS:.5g} degC"


def _faults(inlets: Inlets) -> Iterator[str]:
    given, two_phase = inlets.arrays(), inlets.service != "liquid"
    t_start, t_annulus = inlets.t_tube_start, inlets.t_annulus_in
    if two_phase and np.isnan(WATER.saturation(inlets.p_tube).temperature[0]):
        yield f"p_tube is {inlets.p_tube[0] / 1e3:g} kPa absolute. {_RANGES}; check its unit"
    liquids = [("t_annulus_in", t_annulus, "p_annulus")]
    liquids += [("t_tube_in", t_start, "p_tube")] * (inlets.service != "condenser")
    for name, temperature, pressure in liquids:
        if np.isnan(WATER.liquid(temperature, given[pressure]).density[0]):
            yield (
                f"water is not liquid at {name} {_celsius(temperature)} and {pressure} "
                f"{given[pressure][0] / 1e3:g} kPa, or is beyond 200 degC or 2500 kPa; check both"
            )
    for name, values in given.items():
        if not np.isfinite(values[0]) or (name.startswith("flow") and values[0] <= 0):
            yield f"{name} is {values[0]:g}; give a number above zero"
    if np.isnan(inlets.h_tube_in[0]):
        yield "t_tube_in is over 200 K above saturation, beyond the steam tables; check its unit"
    if inlets.service == "condenser" and t_annulus[0] >= t_start[0]:
        yield (
            f"nothing condenses, as t_annulus_in {_celsius(t_annulus)} is not below Tsat, "
            f"{_celsius(t_start)}; raise p_tube or cool the water"
        )
    if inlets.service == "evaporator" and t_annulus[0] <= t_start[0]:
        yield f"t_annulus_in {_celsius(t_annulus)} does not heat a feed at {_celsius(t_start)}"
    if inlets.t_tube_out is not None and inlets.t_tube_out[0] <= t_annulus[0]:
        yield (
            f"the condensate cannot leave at {_celsius(inlets.t_tube_out)}, as the cooling water "
            f"enters at {_celsius(t_annulus)}; raise t_tube_out"
        )


def _limit(case: Case, inlets: Inlets, duty: float) -> str | None:
    law = case.correlation.law
    most = rating.greatest_duty(case.model, law, inlets)
    if not np.isfinite(most[0]) or 0 < duty < most[0]:
        return None
    ends = streams_at(inlets, most)
    assert ends.tube.t_out is not None and ends.annulus.t_out is not None
    if duty > 0:
        asked = f"no length passes {duty:.5g} W"
    else:
        asked = "that duty or outlet needs heat to stand still or pass the wrong way"
    present = rating.rate(case.model, law, inlets).values["q_w"][0]
    now = f"; the present {case.model.surface.length:g} m pass {present:.5g} W"
    return (
        f"{asked}. The most that these inlets can exchange is {most[0]:.5g} W, with t_tube_out at "
        f"{_celsius(ends.tube.t_out)} and t_annulus_out at {_celsius(ends.annulus.t_out)}"
        f"{now if np.isfinite(present) else ''}. Ask for something in that range, or change "
        "the inlets"
    )
