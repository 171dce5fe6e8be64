"""From the points' means to the sensors' biases, and to what the limits cannot explain."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from coilrig.analysis.points import sensors
from coilrig.analysis.points.no_heat import NoHeatCheck
from coilrig.analysis.points.operating import OperatingPoints
from coilrig.analysis.points.steady import Index
from coilrig.analysis.reconciliation import balances, unknowns
from coilrig.analysis.reconciliation.balances import NO_HEAT, Balance
from coilrig.analysis.reconciliation.linear import Block, Sensitivity, System, levelled
from coilrig.analysis.reconciliation.scatter import Scatter, scatter_of
from coilrig.analysis.reconciliation.unknowns import HEAT_LOSS
from coilrig.analysis.uncertainty.propagation import Source, bias_sources, reading_source
from coilrig.physics.arrays import Array, as_array
from coilrig.physics.exchanger import Exchanger
from coilrig.physics.flags import Flag
from coilrig.physics.marching.service import model_of
from coilrig.rig.model import Rig

SIGNIFICANCE = 0.005
DETECTED = 7.88  # chi-square of one degree of freedom at that significance

_AS_GOOD = 6.0  # of chi-square: a cause that removes this much less is still a suspect
_FAR_FETCHED = 5.0  # unless it takes this many times the error of another, each in its own limits
_ROOM = 1.5  # a suspect's standard uncertainty, over the error that it would have alone
_CREDIBLE = 17.0  # standard uncertainties, or ten limits: a working sensor errs by no more
_MOST_ROUNDS, _MOST_STEPS, _SETTLED = 3, 8, 1e-3
_BATH_K = 0.01  # how evenly still water or a flowing stream holds one temperature


@dataclass(frozen=True)
class Equations:
    """A balance at the solution. `rows` are the points that it was held at."""

    balance: Balance
    sensitivity: Sensitivity
    rows: Index
    strays: Index
    scatter: Scatter


@dataclass(frozen=True)
class Misfit:
    """What the limits cannot explain. Each suspect's size is as if it alone were at fault."""

    balance: str
    suspects: dict[str, float]  # in standard uncertainties of each unknown, as a correction
    dropped: bool
    found: Array  # before any correction, in the balance's unit
    scatter: float | None = None  # where that is what is wrong


class Estimate:
    """The unknowns' values and covariance, in `system`.

    Superheat or air breaks the saturation balance, and a flow of heat the no-heat check, in ways
    that can mimic any bias. So each of those is tested by itself, and left out if it fails. A
    misfit of the duties frees the suspects from their limits instead.
    """

    def __init__(
        self,
        rig: Rig,
        exchanger: Exchanger,
        operating: OperatingPoints,
        left_out: Sequence[int] = (),
    ) -> None:
        self.rig, self.exchanger, self.operating = rig, exchanger, operating
        self.misfits: list[Misfit] = []
        self.raw = raw = balances.by_ends(rig, exchanger, operating.means)
        raw.add_flag(
            Flag.EXCLUDED, np.isin(range(len(operating)), [*left_out, *operating.unsteady])
        )
        self.unlimited: dict[str, list[str]] = {}  # by balance, its sensors of unknown accuracy
        saturation = self._limited(balances.saturation(rig, raw, exchanger))
        duties = self._limited(balances.duties(rig, raw, exchanger))
        self.checks = self._checks()

        sources = bias_sources(rig, operating.means)
        self.others = [source for source in sources if not source.moves]
        self.unknowns = [source for source in sources if source.moves]
        usable = [each for each in (saturation, duties) if each]
        self.unknowns += list(unknowns.slopes(rig, raw.inputs, self.unknowns, usable))
        self.loss = unknowns.expected_loss(rig, raw)
        if duties:
            self.unknowns += unknowns.losses(raw, self.loss)
        self.names = [source.name for source in self.unknowns]
        self._priors = np.ones(len(self.unknowns))
        self._causes = unknowns.causes(self.names, raw.inputs)
        self._is_loss = np.array([name == HEAT_LOSS for name in self.names], np.bool_)
        # The unknown loss is the departure from the stated one, which every balance starts from.
        self._stated = self._is_loss * (self.loss.stated or 0.0) / (self.loss.standard or 1)

        self._solve([])
        if self.checks and (suspects := self._suspects()):
            spreads = as_array([np.ptp([*check.means.values()]) for check in self.checks])
            self.checks = []
            self._drop(Misfit(NO_HEAT, suspects, True, spreads), [])
        held = [saturation] if saturation and self._holds(saturation, [], rounds=0) else []
        cold = saturation and not held and (self.misfits[-1].found < 0).any()
        # What a balance that was left out casts on the readings.
        self.doubts = [unknowns.air(raw, saturation)] if saturation and cold else []
        if duties:
            if saturation and not held and balances.condensate(exchanger):
                # The vapour may well be superheated, which adds to what the condensate gave up.
                duties = balances.duties(rig, raw, replace(exchanger, superheated_inlet=True))
            assert duties is not None
            self._holds(duties, held, rounds=_MOST_ROUNDS)

    @property
    def redundant(self) -> bool:
        return bool(self.system.blocks)

    @property
    def applied(self) -> Array:
        """A heat loss is no error of a reading, so none is corrected for it.

        The few watts by which an unmeasured room changes it are let through. They are mostly
        noise, and holding them back would part the two duties again.
        """
        return np.where(self._is_loss, 0.0, self.system.solution)

    def spread(self, system: System) -> Array:
        """The mean square of the errors that remain, with the loss that the method ignores."""
        kept = self._is_loss * system.solution + self._stated * (model_of(self.exchanger) is None)
        return as_array(system.covariance + np.outer(kept, kept))

    def corrected(self) -> tuple[OperatingPoints, list[Source]]:
        """The points, and independent sources of error that have the remaining covariance.

        The symmetric root of that keeps each source nearest to the sensor that it is named for.
        """
        squares, axes = np.linalg.eigh(self.spread(self.system))
        root = axes * np.sqrt(np.maximum(squares, 0.0)) @ axes.T
        held = {name for equations in self.equations for name in equations.balance.sensors}
        sources = [
            reading_source(source.name, unknowns.moves(self.unknowns, sizes), source.distribution)
            for source, sizes in zip(self.unknowns, root, strict=True)
            if source.shares or held & source.moves.keys()
        ]
        means = unknowns.moved(self.operating.means, self.unknowns, self.applied)
        corrected = replace(self.operating, means=means, errors=self._errors())
        return corrected, [*sources, *self.doubts, *self.others]

    def _errors(self) -> dict[str, Array]:
        """With the scatter that the balances show, laid to the readings that have no window."""
        errors, none = dict(self.operating.errors), np.zeros(len(self.operating))
        for equations in self.equations:
            sides = equations.balance.sides
            blind = np.array([~(self.operating.errors.get(name, none) > 0) for name in sides])
            blind |= ~blind.any(axis=0)
            for name, share in zip(sides, blind / blind.sum(axis=0), strict=True):
                slope = np.abs(equations.sensitivity.by[name])
                added = np.where(slope > 0, equations.scatter.seen * np.sqrt(share) / slope, 0.0)
                errors[name] = np.hypot(errors.get(name, none), added)
        return errors

    def _has_limit(self, name: str) -> bool:
        return name in self.rig.channels and self.rig.channels[name].limit is not None

    def _limited(self, balance: Balance | None) -> Balance | None:
        """A sensor without a limit would count as exact, and be believed over all the others."""
        if balance and (lacking := [x for x in balance.sensors if not self._has_limit(x)]):
            self.unlimited[balance.name] = lacking
            return None
        return balance

    def _checks(self) -> list[NoHeatCheck]:
        checks = []
        for check in self.operating.no_heat:
            used = [name for name in check.means if name in self.operating.means]
            if lacking := [name for name in used if not self._has_limit(name)]:
                self.unlimited[NO_HEAT] = lacking
            means = {name: check.means[name] for name in used if name not in lacking}
            checks += [replace(check, means=means)] * (len(means) > 1)
        return checks

    def _holds(self, balance: Balance, held: list[Balance], rounds: int) -> bool:
        """Add it to those `held`, freeing suspects up to `rounds` times; or else leave it out."""
        priors = self._priors.copy()
        found, blamed = balance.misfit(self.raw.inputs)[balance.rows], dict[str, float]()
        for turn in range(rounds + 1):
            self._solve([*held, balance])
            own = self.equations[-1]
            ragged = not len(own.rows) or own.scatter.seen > balance.worst_scatter
            suspects = self._suspects()
            if not suspects and not ragged:
                self.misfits += [Misfit(balance.name, blamed, False, found)] * bool(blamed)
                return True
            blamed = suspects | blamed
            if ragged or turn == rounds:
                break
            for name, size in suspects.items():
                self._free(name, _ROOM * size)
        self._priors, scatter = priors, own.scatter.seen if ragged else None
        self._drop(Misfit(balance.name, {} if ragged else blamed, True, found, scatter), held)
        return False

    def _drop(self, misfit: Misfit, held: list[Balance]) -> None:
        """Its suspects are not corrected, but may be as wrong as it made them look."""
        self.misfits.append(misfit)
        for name, size in misfit.suspects.items():
            if abs(size) <= _CREDIBLE:
                self._free(name, size)
        self._solve(held)

    def _solve(self, held: list[Balance]) -> None:
        """Gauss-Newton: Tsat is far from linear over a transducer's limit."""
        sizes, checks = np.zeros(len(self.unknowns)), [*map(self._agreement, self.checks)]
        for _ in range(_MOST_STEPS):
            columns = unknowns.moved(self.operating.means, self.unknowns, sizes + self._stated)
            pairs = [self._linearised(balance, columns, sizes) for balance in held]
            self.equations = [equations for equations, _ in pairs]
            self.system = System([*checks, *(block for _, block in pairs)], self._priors.copy())
            # No step so long that a reading could leave its fluid's range.
            step = np.clip(self.system.solution - sizes, -3 * self._priors, 3 * self._priors)
            if not held or np.abs(step).max() < _SETTLED:
                return
            sizes = sizes + step

    def _linearised(
        self, balance: Balance, columns: balances.Columns, sizes: Array
    ) -> tuple[Equations, Block]:
        sensitivity = Sensitivity(balance.misfit, columns)
        rows = np.flatnonzero(balance.rows & np.isfinite(sensitivity.value))
        design = levelled(sensitivity.design(self.unknowns)[rows])
        misfit = sensitivity.value[rows] - design @ sizes
        known = sensitivity.variance(self.operating.errors)[rows]
        scatter = scatter_of(misfit, design * self._priors, known, balance.usual_scatter)
        kept = np.delete(np.arange(len(rows)), scatter.strays)
        deviation = np.sqrt(known + scatter.weighed**2)[kept]
        return (
            Equations(balance, sensitivity, rows[kept], rows[scatter.strays], scatter),
            Block(
                balance.name, misfit[kept] / deviation, design[kept] / deviation[:, None], deviation
            ),
        )

    def _agreement(self, check: NoHeatCheck) -> Block:
        """Each thermometer reads the one temperature, which is unknown and so projected out."""
        columns, readings = self.operating.means, as_array([*check.means.values()])
        design = as_array(
            [[np.mean(x.moves.get(name, 0.0)) for x in self.unknowns] for name in check.means]
        )
        away = as_array([np.nanmean(columns[name]) for name in check.means]) - readings
        limits = as_array([np.nanmean(sensors.limit(self.rig, x, columns)) for x in check.means])
        # Repeating a check does not bring it nearer to the temperatures of the points.
        carried = np.nan_to_num(limits * away) / unknowns.REACH_K * sqrt(len(self.checks) / 3)
        scatter = as_array([check.errors[name] for name in check.means])
        deviation = np.sqrt(_BATH_K**2 + carried**2 + scatter**2)
        common = 1 / deviation / np.linalg.norm(1 / deviation)
        apart = (np.eye(len(common)) - np.outer(common, common)) / deviation
        return Block(NO_HEAT, apart @ (readings - readings.mean()), apart @ design, deviation)

    def _suspects(self) -> dict[str, float]:
        """Empty if the limits explain the misfit; else the causes that look alike."""
        system = self.system
        causes = {name: system.explain(-system.design @ x) for name, x in self._causes.items()}
        if HEAT_LOSS in causes and causes[HEAT_LOSS].size < 0:
            del causes[HEAT_LOSS]
        best = max((cause.gain for cause in causes.values()), default=0.0)
        if best < DETECTED and system.test[2] >= SIGNIFICANCE:
            return {}
        enough = max(best - _AS_GOOD, best / 2)
        sizes = {name: cause.size for name, cause in causes.items() if cause.gain >= enough}
        ranked = sorted(sizes, key=lambda name: abs(sizes[name]))
        # A flow is wrong by any amount after a slip in a unit, a leak or a bypass.
        flows = {name for name in ranked if name.startswith("flow_")}
        near = _FAR_FETCHED * abs(sizes[ranked[0]])
        return {name: sizes[name] for name in ranked if name in flows or abs(sizes[name]) <= near}

    def _free(self, name: str, size: float) -> None:
        self._priors = np.maximum(self._priors, np.abs(size * self._causes[name]))
