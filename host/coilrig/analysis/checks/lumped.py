"""The lumped balance checked against a march along the tube, and why the two differ."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from coilrig.analysis.checks.causes import MATTERS, Cause
from coilrig.analysis.checks.heat_loss import ROOM_C
from coilrig.analysis.points.findings import extent, finding, named_points
from coilrig.analysis.points.marched import inputs_at, sample
from coilrig.analysis.points.reduction import Points, evaluate
from coilrig.physics.arrays import Array, Mask, as_array
from coilrig.physics.flags import NO_U, Flag
from coilrig.physics.marching.model import Model
from coilrig.physics.marching.service import marching
from coilrig.rig.model import Rig

_SAMPLE = 40
_QUICK = Model(cells=16, tolerance=1e-4)
_LEVEL = replace(_QUICK, pressure_drop=False)
_REFUSED = Flag.ZONE_LENGTH | Flag.FILM_RESISTANCE
_MOST_FALL = 0.10  # of Tsat, over the driving difference
_LEAST_OF_U = 0.01  # of the whole resistance: what any readings are off by, where no limit says
_USE_MARCHING = "analyze with --method marching"


class Remarch:
    """A sample of lumped points, reduced again by marching. `expanded` is their films' relative
    uncertainty."""

    def __init__(self, rig: Rig, points: Points, expanded: Array) -> None:
        self._rig, self._points = rig, points
        wanted = np.flatnonzero(~points.flagged(NO_U & ~Flag.ZONE_LENGTH | Flag.EXCLUDED))
        self.rows = rows = wanted
        if len(wanted) > _SAMPLE:  # over the range of duty, whose ends are the hardest cases
            self.rows = rows = np.sort(sample(wanted[np.argsort(points["q_w"][wanted])], _SAMPLE))
        self._unseen = np.setdiff1d(wanted, rows)
        self._expanded = np.nan_to_num(expanded[rows])
        self._lumped = _film_resistance(points)[rows]
        self._changes = points.exchanger.service.changing == "tube"

    def _march(self, model: Model, *, lossless: bool = False) -> Points:
        exchanger, columns = self._points.exchanger, inputs_at(self._points, self.rows)
        room = columns.get("t_ambient", np.full(len(self.rows), ROOM_C))
        columns["t_ambient"] = np.where(np.isnan(room), ROOM_C, room)
        exchanger = replace(exchanger, heat_loss=0.0) if lossless else exchanger
        return evaluate(self._rig, marching(exchanger, model), columns)

    @cached_property
    def marched(self) -> Points:
        return self._march(_QUICK)

    def causes(self) -> Iterator[Cause]:
        if not len(self.rows):
            return
        marched, loses = self.marched, self._points.exchanger.heat_loss > 0
        choked, whole = marched.flagged(Flag.CHOKED), _film_resistance(marched)
        fall = marched.results.get("t_sat_fall_k", np.zeros(len(self.rows)))
        steep = np.abs(fall) > _MOST_FALL * self._points["lmtd_k"][self.rows]
        apart = self._apart(whole, self._lumped)
        refused = self._changes & marched.usable & self._points.flagged(_REFUSED)[self.rows]
        failed = self._changes & ~marched.has_u & ~choked & (self._lumped > 0)

        # Each cause's own part: what is left without the drop, and then without the loss too.
        level = plain = whole
        if self._changes and (apart | failed | steep).any():
            level = plain = _film_resistance(self._march(_LEVEL))
        if loses and apart.any():
            plain = _film_resistance(self._march(_LEVEL, lossless=True))
        by_drop = (apart & _differ(whole, level)) | (failed & (level > 0))
        by_loss = apart & _differ(level, plain)
        by_rest = apart & self._apart(plain, self._lumped) | (apart | failed) & ~(by_drop | by_loss)

        if (dropping := choked | steep | by_drop).any():
            text = self._about_drop(dropping, choked, _off(whole, level, dropping))
            yield self._cause("pressure-drop", dropping, text)
        if by_loss.any():
            text = (
                "the consistent method leaves out geometry.heat_loss, so its film is "
                f"{_off(level, plain, by_loss) or 'off'}. Insulate the shell, or {_USE_MARCHING}."
            )
            yield self._cause("heat-loss", by_loss, text)
        if (by_rest | refused).any():
            text = self._about_gap(refused, _off(plain, self._lumped, by_rest))
            yield self._cause("model-gap", by_rest | refused, text)

    def _apart(self, marched: Array, lumped: Array) -> Mask:
        """Beyond 5 %, and beyond the lumped film's interval."""
        gap = np.abs(np.log(np.maximum(marched, lumped / np.e) / lumped))
        of_u = np.abs(marched - lumped) * self._points["u_w_m2k"][self.rows]
        beyond = gap > np.maximum(np.log1p(MATTERS), self._expanded)
        return np.asarray((lumped > 0) & beyond & ((of_u > _LEAST_OF_U) | (self._expanded > 0)))

    def _cause(self, code: str, where: Mask, text: str) -> Cause:
        rows, among = self.rows[where], f" of {len(self.rows)} sampled" * bool(len(self._unseen))
        message = f"{named_points(rows).capitalize()}{among}: {text}"
        return Cause(finding(code, message, rows), self._unseen)

    def _about_drop(self, where: Mask, choked: Mask, off: str | None) -> str:
        marched, parts = self.marched, []
        if choked.any():
            which = "" if (choked == where).all() else f"at {choked.sum()} of them "
            parts.append(
                f"{which}the tube could not pass the flow at this pressure, as friction would take "
                "all of the driving difference or the stream would reach the speed of sound"
            )
        if (known := where & marched.has_u).any() and self._changes:
            fall, drop = marched["t_sat_fall_k"][known], marched["pressure_drop_kpa"][known]
            share = 100 * fall / self._points["lmtd_k"][self.rows][known]
            parts.append(
                f"the pressure falls by {extent(drop, '.2g')} kPa, and Tsat by "
                f"{extent(fall, '.2g')} K or {extent(share, '.0f')} % of the driving difference"
            )
        if off:
            parts.append(f"for that alone the film is {off}")
        measure = "Measure p_tube_out as well and " * ("p_tube_out" not in self._points.inputs)
        cure = f"{measure}{_USE_MARCHING}"
        return (
            f"{'; '.join(parts) or 'the pressure cannot be uniform'}. The consistent method takes "
            f"one pressure all along, so its film is an apparent one. {cure[0].upper()}{cure[1:]}"
            f"{'; a wider tube or a higher pressure lessens the drop' * bool(choked.any())}."
        )

    def _about_gap(self, refused: Mask, off: str | None) -> str:
        parts = [f"beside a march along the tube, the film is {off}"] * bool(off)
        if refused.any():
            parts.append(f"a march finds a film at {refused.sum()} that this method refuses")
        why = "properties and films change along the tube, and this method takes their means"
        cure = "keep each stream's change of temperature smaller"
        if self._changes:
            law = self._points.exchanger.zone_film.source
            why = f"this method takes one film in each zone, and {law} for the liquid's"
            coiled = self._points.exchanger.surface.dimensions.coil_diameter
            why += ", which has no thermal entry" * (not coiled)
            cure = 'set method.zone_film = "manlapaz-churchill"' if coiled else ""
            cure = cure if cure and "Manlapaz" not in law else "keep the single-phase zones short"
        found = "; ".join(parts) or "a march along the tube finds no room for the film"
        return f"{found}. The cause is that {why}. Analyze with --method marching, or {cure}."


def _film_resistance(points: Points) -> Array:
    """The tube film's, on the outer area. Unlike the film, it is known through zero."""
    wall = points.exchanger.surface.wall_resistance or 0.0
    return as_array(1 / points["u_w_m2k"] - 1 / points["alpha_annulus_w_m2k"] - wall)


def _differ(first: Array, second: Array) -> Mask:
    return np.asarray(np.abs(first / second - 1) > MATTERS)


def _off(right: Array, found: Array, where: Mask) -> str | None:
    """Of two resistances, as in "off by +12 to +37 %"."""
    if not (where := where & (right > 0) & (found > 0)).any():
        return None
    return f"off by {extent(100 * (right[where] / found[where] - 1), '+.0f')} %"
