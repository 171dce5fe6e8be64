"""Building the bundle that a device computes with."""

from dataclasses import asdict
from typing import Any

import numpy as np

from coilrig.bundle import double_pipe, general, settings
from coilrig.bundle.laws import Coefficients as Coefficients
from coilrig.bundle.laws import Law, OverallCoefficients
from coilrig.bundle.readings import Readings
from coilrig.bundle.tables import Table, power_table
from coilrig.errors import CoilrigError
from coilrig.physics.films.laws import PowerLaw
from coilrig.physics.streams import SIDES
from coilrig.rig.identity import calibration_hash, exchanger_hash
from coilrig.rig.model import Rig
from coilrig_core import bundle
from coilrig_core.online.general.sheets import STRETCH

_MOST_NUMBERS = (4200, 2400, 1800, 1200, 600)  # in a table: the first with which the bundle fits
_ROOM_FOR_A_LAW = 800  # bytes
_LAW_TABLES = ("nu_tube", "nu_fitted")
# How far beyond the points that it was fitted on an overall law goes unflagged.
_FLOW_MARGIN, _MARGIN_K = 0.05, 5.0


def build_bundle(rig: Rig, coefficients: Law | None = None) -> bytes:
    """Without `coefficients` it holds the rig file's [correlation], if there is one.

    A law that this exchanger cannot use is left out, and `about` says what the device lacks.
    """
    readings = Readings(rig)
    if coefficients is None and (stated := rig.correlation):
        coefficients = Coefficients(
            stated.a, stated.b, stated.c, stated.annulus_factor, stated.re_range
        )
    meta: dict[str, Any] = {
        "about": {
            "service": rig.service,
            "exchanger": exchanger_hash(rig),
            "calibration": calibration_hash(rig),
        },
        "inputs": settings.inputs(readings),
        "steady": settings.steady(readings),
        "alarms": settings.alarms(readings),
    }
    if double_pipe.suits(readings) and not (coefficients and _needs_general(coefficients)):
        return _pack(meta, double_pipe.parts(readings, meta), coefficients)
    for most in _MOST_NUMBERS:
        tables = general.parts(readings, meta, most)
        if lack := _lack(readings, tables):
            meta["about"]["lacks"] = lack
        if len(_packed(dict(meta), tables)) <= bundle.MAX_SIZE - _ROOM_FOR_A_LAW:
            break
    usable = coefficients and not _objection(meta, coefficients)
    return _pack(meta, tables, coefficients if usable else None)


def with_coefficients(data: bytes, coefficients: Law) -> bytes:
    """The same bundle with another law."""
    old = bundle.Bundle(data)
    if objection := _objection(old.meta, coefficients):
        raise CoilrigError(f"the device cannot use this fit: {objection}")
    tables = {
        table["name"]: Table(
            table["axes"],
            {name: np.array(values) for name, values in old.columns[table["name"]].items()},
        )
        for table in old.meta["tables"]
        if table["name"] not in _LAW_TABLES
    }
    return _pack(old.meta, tables, coefficients)


def is_general(meta: dict[str, Any]) -> bool:
    """Whether a bundle is for the general services, which firmware 1.0.0 lacks."""
    return "meters" in meta


def _needs_general(law: Law) -> bool:
    return isinstance(law, OverallCoefficients) or law.annulus is not None


def _objection(meta: dict[str, Any], law: Law) -> str | None:
    if not is_general(meta):
        return "it needs other tables; add --rig RIG" if _needs_general(law) else None
    shape = meta["exchanger"]
    if isinstance(law, OverallCoefficients):
        zoned = shape["changing"] == "tube"
        return "an overall law is for one zone, and this tube has several" if zoned else None
    if shape["wall"] is None or not shape["has_re"]:
        return (
            "a tube law needs the tube's diameters, length and wall, and its fluid's viscosity "
            "and conductivity; state them, or push the overall fit"
        )
    if not (shape["parts_zones"] or law.annulus):
        return "no law gives the annulus film; push the joint fit or the overall one"
    return None


def _lack(readings: Readings, tables: dict[str, Table]) -> str | None:
    """The first thing in the device's way: a quantity that nothing reads, or a word for it."""
    model = readings.rig.model
    streams = (tables[side] for side in SIDES if side != model.service.changing)
    lacking = dict.fromkeys(readings.unread, True) | {
        "properties": not all(table.columns[STRETCH].any() for table in streams),
        "area": not model.surface.area,
        "tube": not (model.surface.wall and model.has_nusselt("tube")),
        "annulus-law": model.annulus.film is None,
    }
    return next((name for name, applies in lacking.items() if applies), None)


def _rounded(value: Any) -> Any:
    """To what a 32-bit float holds, since `about` has to fit a status frame."""
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, tuple):
        return [_rounded(each) for each in value]
    return float(f"{value:.7g}") if isinstance(value, float) else value


def _pack(meta: dict[str, Any], tables: dict[str, Table], law: Law | None) -> bytes:
    about, shape = meta["about"], meta["exchanger"]
    about["correlation"], shape["wall"] = None, shape.pop("clean_wall", shape["wall"])
    for place, key in ((about, "overall"), (meta, "overall"), (meta, "ranges"), (meta, "tables")):
        place.pop(key, None)
    if isinstance(law, OverallCoefficients):
        about["overall"] = _rounded(asdict(law))
        meta["ranges"] = about["overall"].pop("ranges")
        meta["overall"] = _overall(law, meta["ranges"], shape["changing"])
    elif law:
        optional = ("annulus", "fouling")  # each key takes a board's memory
        held = {key: x for key, x in asdict(law).items() if x or key not in optional}
        about["correlation"] = _rounded(held) if is_general(meta) or law.fouling else held
        tables = tables | {"nu_tube": power_table(PowerLaw(law.a, law.b, law.c))}
        if law.annulus:
            tables["nu_fitted"] = power_table(PowerLaw(*law.annulus))
        if law.fouling:
            shape["clean_wall"], shape["wall"] = shape["wall"], shape["wall"] + law.fouling
    data = _packed(meta, tables)
    try:
        bundle.Bundle(data)
    except bundle.BundleError as error:
        raise CoilrigError(
            f"a device could not use these settings ({error}); check the rig file's "
            "[constants] and the correlation"
        ) from error
    return data


def _packed(meta: dict[str, Any], tables: dict[str, Table]) -> bytes:
    meta["tables"] = [
        {"name": name, "axes": table.axes, "columns": list(table.columns)}
        for name, table in tables.items()
    ]
    columns = (values for table in tables.values() for values in table.columns.values())
    return bundle.pack(meta, b"".join(values.astype("<f4").tobytes() for values in columns))


def _overall(
    law: OverallCoefficients, ranges: dict[str, list[float]], changing: str | None
) -> list[Any]:
    """The arguments of the device's `_predict_overall`."""

    def widened(name: str, share: float, step: float) -> list[float] | None:
        ends = ranges.get(name)
        return ends and [ends[0] * (1 - share) - step, ends[1] * (1 + share) + step]

    by_side = [
        [side, r, widened(f"flow_{side}", _FLOW_MARGIN, 0), widened(f"t_{side}_in", 0, _MARGIN_K)]
        for side, r in zip(SIDES, (law.r_tube, law.r_annulus), strict=True)
        if side != changing
    ]
    return [law.r0_k_w, law.exponent, by_side, changing and widened("t_sat_c", 0, _MARGIN_K)]
