"""What a reconciliation assumes, found and lacks, in words."""

from collections.abc import Iterator

import numpy as np

from coilrig.analysis.points.findings import Finding, extent, finding, named_points
from coilrig.analysis.points.no_heat import THERMOMETERS
from coilrig.analysis.reconciliation import balances
from coilrig.analysis.reconciliation.balances import DUTIES, NO_HEAT, SATURATION
from coilrig.analysis.reconciliation.estimate import Estimate, Misfit
from coilrig.analysis.reconciliation.unknowns import HEAT_LOSS, ROOM
from coilrig.analysis.result.reconciled import Reconciliation
from coilrig.analysis.result.records import Result
from coilrig.analysis.uncertainty.propagation import SLOPE
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.marching.service import model_of
from coilrig.rig.flows import ROOM_C
from coilrig.rig.model import Rig
from coilrig.rig.quantities import MEASURED
from coilrig.rig.units import Amount

TITLES = {
    SATURATION: "the vapour's temperature against its pressure",
    DUTIES: "the two duties",
    NO_HEAT: "the no-heat check",
}
MEASURED_FILM = "the annulus film is fitted too, and not taken from a correlation's level"

_ALARMING = 2.0  # times the stated uncertainty, that an unseen departure may move the result
_WORTH_A_CHECK = 0.1  # the thermometers' share of the variance
_LOSS_SHOWN = 2.0  # standard uncertainties of its estimate
_LOSS_MATTERS, _GAP_MATTERS = 0.01, 0.02  # of the duty


def step_unit(amount: Amount) -> str:
    return amount.unit.name.replace("degC", "K")


def other_film(rig: Rig, result: Result) -> str | None:
    """What the energy balance's film rests on. None where the headline is U or UA."""
    if not result.uncertainty.key.startswith("alpha_"):
        return None
    if not result.uncertainty.key.startswith("alpha_tube"):
        return "the tube's correlation is taken as exact"
    if limit := rig.method.annulus_limit:
        return f"the annulus correlation is taken as good to {100 * limit:g} %"
    return "the annulus correlation is taken as exact"


def assumption(estimate: Estimate, name: str) -> str:
    if name == SATURATION:
        return "the vapour is saturated at its thermometer: no superheat, air or pressure drop"
    if name == NO_HEAT:
        return "no heat flowed during the check, to the other stream or to the room"
    loss = estimate.loss
    size = f"may be about that of a bare shell ({loss.standard:.2g} W/K)"
    if loss.stated is not None:
        size = f"is as stated ({loss.stated:.2g} ± {2 * loss.standard:.2g} W/K)"
    return f"the duties differ only by the annulus's loss to {_room(estimate)}, which {size}"


def _room(estimate: Estimate) -> str:
    return "the room" if "t_ambient" in estimate.raw.inputs else f"a room near {ROOM_C:g} degC"


def measuring(exchanger: Exchanger, name: str) -> str:
    """How to add a quantity, as an instruction."""
    if name == balances.condensate(exchanger):
        return f"weigh the condensate ({name})"
    if name == exchanger.service.vapor_thermometer:
        return f"measure the vapour's temperature ({name})"
    if name == "p_tube_out":
        return "measure the pressure at both ends of the tube (p_tube and p_tube_out)"
    return f"measure the {MEASURED[name].label} ({name})"


def advice(estimate: Estimate, result: Result) -> str | None:
    exchanger = estimate.exchanger
    for name, lacking in estimate.unlimited.items():
        return f"state a limit of error for {', '.join(lacking)}, to use {TITLES[name]}"
    for name in balances.wanted(estimate.rig, exchanger, estimate.raw.inputs):
        return measuring(exchanger, name)
    theirs = sum(x.share for x in result.uncertainty.sources if x.source in THERMOMETERS)
    if estimate.operating.no_heat or estimate.rig.matched or theirs < _WORTH_A_CHECK:
        return None
    return "log a few minutes with no heat flow, and give them to --no-heat"


def suspects(estimate: Estimate) -> list[str]:
    names = (name for misfit in estimate.misfits for name in misfit.suspects)
    found = [name.removesuffix(SLOPE) for name in names]
    for misfit in estimate.misfits:
        if misfit.balance == SATURATION:
            found.append("superheat" if misfit.found.mean() > 0 else "air")
    return list(dict.fromkeys(found))


def findings(estimate: Estimate, record: Reconciliation) -> Iterator[Finding]:
    for misfit in estimate.misfits:
        if misfit.suspects.keys() != {HEAT_LOSS} or misfit.dropped:
            yield finding("gross-error", _misfit(estimate, misfit))
    yield from _heat_loss(estimate)
    for equations in estimate.equations:
        if len(rows := equations.strays):
            message = (
                f"{named_points(rows).capitalize()}: the balance of "
                f"{TITLES[equations.balance.name]} is far further off than at the other points, "
                f"and was not held there. Check {' and '.join(equations.balance.sides)}, and "
                "--exclude what is wrong."
            )
            yield finding("gross-error", message, rows)
    for name, lacking in estimate.unlimited.items():
        yield finding(
            "no-limit",
            f"Reconciling does without {TITLES[name]}, as the rig file has no limit of error for "
            f"{', '.join(lacking)}. Give each a [channels.NAME] with its unit and limit.",
        )
    if not (record.applied or estimate.misfits or estimate.unlimited):
        cure = f" To get some, {record.advice}." if record.advice else ""
        yield finding("no-redundancy", f"No measurement is redundant, so none was corrected.{cure}")
    for held in record.balances:
        if held.hidden and held.hidden_effect and record.after:
            alarming = held.hidden_effect > _ALARMING * record.after
            cure = " Take points at several pressures, or use a better transducer." * alarming
            message = (
                f"Reconciling takes the vapour as saturated. Up to {held.hidden:.2g} K of steady "
                f"superheat or air would pass as a bias, and move the result by "
                f"{100 * held.hidden_effect:.2g} %. Air at a fixed partial pressure looks exactly "
                "like a transducer's offset. Without this assumption the uncertainty is "
                f"± {100 * held.without:.2g} %.{cure}"
            )
            yield finding("assumed-saturation", message, level="warning" if alarming else "note")


def _misfit(estimate: Estimate, misfit: Misfit) -> str:
    causes = [_cause(estimate, name, size) for name, size in misfit.suspects.items()]
    if misfit.balance == SATURATION:
        found = f"The vapour reads {extent(misfit.found, '+.1f')} K from Tsat"
        hot = misfit.found.mean() > 0
        causes.insert(0, "the vapour is superheated" if hot else "it holds air or loses pressure")
        causes += ["a reading is unsteady"] * (misfit.scatter is not None)
    elif misfit.balance == NO_HEAT:
        found = f"In the no-heat check the thermometers are {extent(misfit.found, '.2g')} K apart"
        causes.insert(0, "heat was still flowing")
    else:
        shares = extent(100 * np.exp(misfit.found), ".0f")
        found = f"The tube stream's duty is {shares} % of the annulus duty"
    if not causes:
        blame = "It changes from point to point as no bias would: check that each point is steady."
    elif len(causes) == 1:
        blame = f"The suspect: {causes[0]}."
    else:
        blame = f"The data cannot tell whether {', or '.join(causes)}."
    fate = (
        "That balance was left out, and corrected nothing. Find the cause."
        if misfit.dropped
        else "The correction goes beyond the limit, and the uncertainties allow for each suspect. "
        "Calibrate before you publish."
    )
    return f"{found}, which the limits of error cannot explain. {blame} {fate}"


def _cause(estimate: Estimate, name: str, size: float) -> str:
    source = estimate.unknowns[estimate.names.index(name)]
    if name == HEAT_LOSS:
        return f"the annulus loses {_conductance(estimate, size)} to the room"
    if name == ROOM:
        way = "colder" if size > 0 else "warmer"
        return f"the room is far {way} than {ROOM_C:g} degC (give t_ambient)"
    if not source.shares:
        return f"the gain of {' and '.join(source.moves)} is wrong"
    sensor, share = next(iter(source.shares.items()))
    limit = estimate.rig.channels[sensor].limit
    assert limit is not None
    return (
        f"{' and '.join(source.shares)} read{'s' * (len(source.shares) == 1)} "
        f"{abs(size * share * limit.value):.2g} {step_unit(limit)} {'low' if size > 0 else 'high'} "
        f"({abs(size * share):.2g} times the limit)"
    )


def _conductance(estimate: Estimate, size: float) -> str:
    whole = (estimate.loss.stated or 0.0) + size * estimate.loss.standard
    length = estimate.exchanger.surface.length
    return f"{whole / length:.2g} W/(m K)" if length else f"{whole:.2g} W/K"


def _heat_loss(estimate: Estimate) -> Iterator[Finding]:
    held = [each for each in estimate.equations if each.balance.name == DUTIES]
    if not held:
        return
    place, system = estimate.names.index(HEAT_LOSS), estimate.system
    size, standard = system.solution[place], np.sqrt(system.covariance[place, place])
    stated = (estimate.loss.stated or 0.0) / estimate.loss.standard
    marched = model_of(estimate.exchanger) is not None
    each = np.abs(held[0].sensitivity.design(estimate.unknowns)[held[0].rows, place])
    ignored = size if marched else size + stated
    shown = abs(ignored) if stated else ignored
    if shown > _LOSS_SHOWN * standard and shown * each.max() > _LOSS_MATTERS:
        cure = "state that as geometry.heat_loss with t_ambient" + (
            ", and use --method marching" * (not marched)
        )
        yield finding(
            "heat-loss",
            f"The annulus exchanges about {_conductance(estimate, size)} with {_room(estimate)}, "
            f"which is {extent(100 * abs(size + stated) * each, '.2g')} % of the duty. It was not "
            "taken for a bias, and what the method leaves out of it counts as uncertainty. "
            f"Insulate the shell; or {cure}.",
        )
    elif estimate.loss.stated is None:
        slopes = held[0].sensitivity.design(estimate.unknowns)[held[0].rows, place]
        gap = held[0].balance.misfit(estimate.raw.inputs)[held[0].rows]
        alone = -float(gap @ slopes / (slopes @ slopes))  # the loss that would close it by itself
        if 0 < alone < size + _LOSS_SHOWN * standard and alone * each.mean() > _GAP_MATTERS:
            yield finding(
                "heat-loss",
                f"As read, the tube stream's duty is {extent(100 * np.exp(gap), '.0f')} % of the "
                f"annulus duty, as a loss of {_conductance(estimate, alone)} to {_room(estimate)} "
                "would make it. These points cannot tell that from a bias, so the gap was shared "
                "between the two, and the uncertainties allow for either. Insulate the shell, "
                "state geometry.heat_loss, or vary the duty more widely.",
            )
