"""A plan in a screenful of text."""

from collections.abc import Iterable, Iterator

import numpy as np
from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from coilrig.prediction.plan.records import ExpectedFit, Forecast, Plan, Route
from coilrig.text import printable
from coilrig.views.reconciliation import result_name, share

_AS_SHARES = ("a", "annulus_factor", "annulus_level")
_MOST_LISTED = 12  # points of a route


def print_plan(plan: Plan, console: Console) -> None:
    def section(title: str, lines: Iterable[str] = ()) -> None:
        console.print(Text(printable(title), "bold"))
        for line in lines:
            console.print(Padding(Text(printable(line)), (0, 0, 0, 2), expand=False))

    verdict = "can work" if plan.workable else "cannot work as planned"
    count = len(plan.expected.points)
    section(
        f"{plan.rig}: {count} point{'s' * (count != 1)} in {plan.hours:.1f} h. It {verdict}.",
        (f"[{each['code']}] {each['message']}" for each in plan.warnings),
    )
    section(f"\nTo expect of the {plan.method} method, at 95 %", _expected(plan))
    if plan.improvements:
        section("\nSingle changes, the best first; each is reconciled")
        console.print(_improvements(plan))
    elif plan.expected.typical:
        section("\nNo single change of a sensor or a range would narrow it much")
    if plan.route:
        section(f"\nTo reach {share(plan.route.target)}", _route(plan, plan.route))
    inlets = [f"{'; '.join(plan.assumptions)}. --at gives others."] * bool(plan.assumptions)
    section("\nAssumed", [f"{plan.stand_in} stands in for what is to be measured.", *inlets])


def _expected(plan: Plan) -> Iterator[str]:
    found, name = plan.expected, result_name(plan.key)
    if found.typical is None:
        why = "give each channel a limit of error" if plan.workable else "see above"
        yield f"The uncertainty of {name} is unknown: {why}."
        return
    best, worst = (share(end(found.points)) for end in (np.nanmin, np.nanmax))
    how = ", reconciled" * found.reconciled
    yield f"{name}{how}: typically {share(found.typical)}, from {best} to {worst}."
    if plan.apparent:
        yield "These figures, and those below, are of an apparent film: see above."
    leading = [f"{name} {100 * part:.0f} %" for name, part in found.sources.items() if part > 0.03]
    yield f"Shares of its variance: {', '.join(leading)}."
    if found.correlation:
        yield f"Energy-balance fit, on the annulus correlation: {_fit(found.correlation)}."
    if found.joint:
        yield f"Joint fit, which measures the annulus film: {_fit(found.joint)}."


def _fit(fit: ExpectedFit) -> str:
    def width(name: str, value: float) -> str:
        if name not in _AS_SHARES:
            return f"± {value:.2g}"
        return share(value) if value < 0.5 else f"within a factor {np.exp(min(value, 20)):.2g}"

    constants = [f"{name} {width(name, value)}" for name, value in fit.constants.items()]
    return "; ".join([f"Nu {share(fit.band)}", *constants, *(f"{x} held" for x in fit.held)])


def _improvements(plan: Plan) -> Table:
    def row(words: str, found: Forecast) -> list[Text]:
        b = found.correlation and found.correlation.constants.get("b")
        joint = share(found.joint.band) if found.joint else "-"
        cells = words, share(found.typical), f"± {b:.2g}" if b else "-", joint
        return [Text(printable(cell)) for cell in cells]

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("change", overflow="fold")
    for header in (result_name(plan.key), "b", "joint Nu"):
        table.add_column(header, justify="right", no_wrap=True)
    for each in plan.improvements:
        table.add_row(*row(each.change, each.forecast))
    table.add_row(*row("(as it is)", plan.expected))
    return table


def _route(plan: Plan, route: Route) -> Iterator[str]:
    found = route.forecast
    figure = f"{result_name(plan.key)} {share(found.typical)}"
    if not route.reached:
        yield f"It is out of reach, and more points would not help. The nearest is {figure}."
    for number, words in enumerate(route.changes, 1):
        yield f"{number}. {words[0].upper()}{words[1:]}."
    if not route.reached:
        return
    joint = f", and the joint fit's Nu {share(found.joint.band)}" if found.joint else ""
    yield f"{len(route.points)} points, in {route.hours:.1f} h, give {figure}{joint}:"
    for point in route.points[:_MOST_LISTED]:
        yield "  " + ", ".join(f"{name} {amount}" for name, amount in point.items())
    if len(route.points) > _MOST_LISTED:
        yield f"  and {len(route.points) - _MOST_LISTED} more, which --json lists"
