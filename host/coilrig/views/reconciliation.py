"""A reconciliation in words and rows, for the summary and the report."""

from collections.abc import Iterator

from coilrig.analysis.reconciliation.wording import TITLES
from coilrig.analysis.result.reconciled import Reconciliation

BIAS_HEADERS = ("sensor", "unit", "limit", "estimated bias", "u before", "u after")

_FITS = {"correlation": "Energy-balance fit", "joint": "Joint fit"}
_WIDER = (
    "it counts a heat loss or a misfit that the limits leave out, or the corrected readings "
    "make the result more sensitive"
)
_WORTHWHILE = 0.95  # of the uncertainty as it is


def share(value: float | None) -> str:
    if value is None or value != value:
        return "unknown"
    return f"± {100 * value:.{int(value < 0.0995)}f} %"


def result_name(key: str) -> str:
    return {"u_w_m2k": "U", "ua_w_k": "UA"}.get(key, key.removesuffix("_w_m2k"))


def summary_lines(record: Reconciliation | None) -> list[str]:
    """One line on what reconciling would gain, or a few on what it found."""
    if record is None:
        return []
    return list(_found(record)) if record.applied else [_outlook(record)]


def bias_rows(record: Reconciliation | None) -> list[tuple[str, ...]]:
    """Under BIAS_HEADERS. A bias is the reading minus the truth; u is a standard uncertainty."""
    return [
        (
            bias.sensor,
            bias.unit,
            f"± {bias.limit:g}",
            f"{round(bias.estimate / bias.limit, 3) * bias.limit + 0.0:+.2g}"
            + " (over its limit)" * (abs(bias.estimate) - 2 * bias.after > bias.limit),
            f"{bias.before:.2g}",
            f"{bias.after:.2g}",
        )
        for bias in (record.biases if record else [])
    ]


def _by(record: Reconciliation) -> str:
    *others, last = (TITLES[name] for name in record.redundancy)
    return f"{', '.join(others)} and {last}" if others else last


def _outlook(record: Reconciliation) -> str:
    name, before, after = result_name(record.key), record.before, record.after
    more = f"; to gain more, {record.advice}" if record.advice else ""
    if record.suspects:
        return (
            "The redundant measurements disagree beyond the limits of error "
            f"({', '.join(record.suspects)}); with --reconcile, gross-error says how."
        )
    if not (before and after):
        cure = f": {record.advice}" if record.advice else ""
        return f"With no balance to hold, --reconcile gains nothing yet{cure}."
    if after * _WORTHWHILE > before:
        return f"--reconcile would widen {name} from {share(before)} to {share(after)}: {_WIDER}."
    if after > _WORTHWHILE * before:
        return f"--reconcile would leave {name} at {share(after)}{more}."
    return f"--reconcile would narrow {name} from {share(before)} to {share(after)}{more}."


def _found(record: Reconciliation) -> Iterator[str]:
    rests = f" Here {record.assumption}." if record.assumption else ""
    if record.after is None:
        yield f"Reconciled by {_by(record)}, but no point has {result_name(record.key)}."
        return
    yield (
        f"Reconciled by {_by(record)}: {result_name(record.key)} is typically "
        f"{share(record.after)}, against {share(record.before)} before.{rests}"
    )
    if record.before and record.after * _WORTHWHILE > record.before:
        yield f"It is wider: {_WIDER}."
    for band in record.bands:
        whose = f" of {band.solution}" if band.solution else ""
        rests = f", where {band.assumption}" if band.assumption else ""
        yield (
            f"{_FITS[band.fit]}{whose}: Nu {share(band.typical)}, and {share(band.widest)} at "
            f"worst{rests}."
            + " It is an apparent film: the method's own error is not in this."
            * band.apparent
        )
    if record.assumption and not any(band.fit == "joint" for band in record.bands):
        yield "No joint fit could measure the annulus film, so every figure rests on its law."
    for held in record.balances:
        yield f"Assumed: {held.assumption}. Without that balance, {share(held.without)}."
    if (test := record.chi_square) and test.freedom and not record.suspects:
        yield (
            f"The limits of error explain the misfit: chi-square {test.value:.1f} on "
            f"{test.freedom} degree{'s' * (test.freedom > 1)} of freedom."
        )
    if record.advice:
        yield f"To gain more, {record.advice}."
