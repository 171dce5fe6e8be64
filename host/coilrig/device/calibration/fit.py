"""Working out a channel's `correction` from readings taken under known conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import Polynomial

from coilrig.errors import CoilrigError
from coilrig.physics.arrays import Array
from coilrig.rig.channels import Channel
from coilrig.rig.model import Rig

_IDENTITY = (0.0, 1.0)
_DIGITS = 9  # significant, as written to the rig file
# Beyond these a mistake is likelier than a sensor's error. Two MAX31856 may differ by 1.4 K.
_MISMATCH_K, _ERROR_K, _ERROR_SHARE = 2.0, 5.0, 0.1
_DRIFT_K, _DRIFT_SHARE = 0.1, 0.005
_SEPARATION = 0.02  # of the range covered: closer points count as one


@dataclass(frozen=True)
class Point:
    """One steady condition. Readings are in each channel's unit, before its correction."""

    label: str
    readings: Mapping[str, Array]
    reference: float | str | None  # a value, the channel to trust, or None for their mean


@dataclass
class Correction:
    quantity: str
    unit: str
    coefficients: tuple[float, ...]
    previous: tuple[float, ...] | None
    references: list[float]
    errors_before: list[float]  # at each point, with the previous correction
    errors_after: list[float]
    standard_errors: list[float | None]  # of each point's mean error, from its scatter
    doubts: list[str] = field(default_factory=list)  # reasons not to write it


def fit_correction(rig: Rig, quantity: str, points: Sequence[Point], degree: int) -> Correction:
    """An offset, or a match, adjusts the present correction; a polynomial replaces it.

    Either way the same data give the same result however often they are applied.
    """
    channel = rig.channels[quantity]
    present = _curve(channel)
    pairs = [_paired(rig, quantity, point) for point in points]
    x, y = (np.array([side.mean() for side in sides]) for sides in zip(*pairs, strict=True))
    _check_spread(quantity, channel, x, y, degree)
    matching = points[0].reference is None
    base = present if matching or not degree else Polynomial(_IDENTITY)
    shortfall = y - base(x)
    change = Polynomial.fit(x, shortfall, degree).convert() if degree else shortfall.mean()
    coefficients = _as_written(base + change, float(np.abs(x).max()) or 1.0)
    fitted = Polynomial(coefficients)
    correction = Correction(
        quantity,
        str(channel.unit),
        coefficients,
        channel.correction,
        y.tolist(),
        (present(x) - y).tolist(),
        (fitted(x) - y).tolist(),
        [_standard_error(reading - reference) for reading, reference in pairs],
    )
    for point, (reading, reference) in zip(points, pairs, strict=True):
        correction.doubts += _doubts(quantity, channel, point, present(reading), reference, y)
    if (fitted.deriv()(np.linspace(x.min(), x.max(), 200)) <= 0).any():
        correction.doubts.append(
            f"the curve for {quantity} turns back between the points; lower --degree, "
            "and check that the references are in the order of the readings"
        )
    return correction


def _as_written(curve: Polynomial, reach: float) -> tuple[float, ...]:
    """Rounded, and without terms that are only the dust of floating-point arithmetic."""
    return tuple(
        float(f"{each:.{_DIGITS}g}") if abs(each) * reach**power > 1e-12 * reach else 0.0
        for power, each in enumerate(np.asarray(curve.coef, float))
    )


def _curve(channel: Channel) -> Polynomial:
    return Polynomial(channel.correction or _IDENTITY)


def _paired(rig: Rig, quantity: str, point: Point) -> tuple[Array, Array]:
    """Each reading and what it should have been, in the unit that the channels share."""

    def shown(name: str) -> Array:
        return np.asarray(_curve(rig.channels[name])(point.readings[name]))

    reading = point.readings[quantity]
    if point.reference is None:
        reference = np.mean([shown(name) for name in point.readings], axis=0)
    elif isinstance(point.reference, str):
        reference = shown(point.reference)
    else:
        reference = np.full(len(reading), point.reference)
    return reading, reference


def _check_spread(quantity: str, channel: Channel, x: Array, y: Array, degree: int) -> None:
    least = max(_SEPARATION * np.ptp(y), 10 * _tolerance(channel, y, _DRIFT_K, _DRIFT_SHARE / 5))
    distinct = min(_count_apart(x, least), _count_apart(y, least))
    if distinct <= degree:
        raise CoilrigError(
            f"a polynomial of degree {degree} needs {degree + 1} clearly different points, and "
            f"{quantity} has {distinct}; add points, or lower --degree"
        )


def _count_apart(values: Array, least: float) -> int:
    count, last = 0, -np.inf
    for value in np.sort(values):
        if value - last > least:
            count, last = count + 1, value
    return count


def _tolerance(channel: Channel, values: Array, kelvin: float, share: float) -> float:
    if channel.unit.dimension == "temperature":
        return kelvin / channel.unit.scale
    scale = float(np.abs(values).max())
    if channel.span:
        scale = max(scale, float(np.ptp(channel.span.value)))
    if not scale and channel.limit:  # a zero point says nothing of the sensor's range
        scale = 100 * channel.limit.difference / abs(channel.unit.scale)
    return share * scale


def _standard_error(errors: Array) -> float | None:
    return float(errors.std(ddof=1) / np.sqrt(len(errors))) if len(errors) > 1 else None


def _doubts(
    quantity: str, channel: Channel, point: Point, shown: Array, reference: Array, levels: Array
) -> list[str]:
    doubts, unit = [], channel.unit
    error = abs(shown.mean() - reference.mean())
    if point.reference is None:
        if error > _tolerance(channel, levels, _MISMATCH_K / 2, _ERROR_SHARE / 2):
            doubts.append(
                f"{point.label}: {quantity} is {error:.3g} {unit} from the mean of the matched "
                "channels. Is heat still flowing? Match them with the other stream shut off"
            )
    elif error > _tolerance(channel, levels, _ERROR_K, _ERROR_SHARE):
        doubts.append(
            f"{point.label}: {quantity} reads {shown.mean():.5g} {unit} where the reference is "
            f"{reference.mean():.5g}. Check units, gauge against absolute, and the channel's span"
        )
    if len(shown) > 3:
        steps = np.linspace(0, 1, len(shown))
        (drift, _), covariance = np.polyfit(steps, shown, 1, cov=True)
        allowed = _tolerance(channel, levels, _DRIFT_K, _DRIFT_SHARE)
        if abs(drift) > allowed + 3 * np.sqrt(covariance[0, 0]):
            doubts.append(
                f"{point.label}: {quantity} moved by {drift:+.3g} {unit} while it was read. "
                "Let it settle, or keep only the last readings with --samples"
            )
    return doubts
