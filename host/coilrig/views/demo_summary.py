"""What the demo found."""

from collections.abc import Mapping
from typing import Any

_QUANTITIES = {"alpha_tube_w_m2k": ("tube film", "W/(m2 K)"), "ua_w_k": ("UA", "W/K")}


def demo_summary(outcome: Mapping[str, Any]) -> str:
    files = [f"Run:    {outcome['run']}", f"Result: {outcome['result']}"]
    if outcome["report"]:
        files.append(f"Report: {outcome['report']}")
    paragraphs = [
        [f"Found {outcome['points']} steady points."],
        *_recovery(outcome),
        *_reached(outcome),
        *_push(outcome),
        files,
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def _recovery(outcome: Mapping[str, Any]) -> list[list[str]]:
    if not (recovery := outcome.get("recovery")):
        return []
    (name, unit), conditions = _QUANTITIES[recovery["key"]], outcome["conditions"]
    table = [f"  point    true   found    error  uncertainty   ({name}, {unit})"]
    for each in recovery["points"]:
        stated = "" if each["uncertainty"] is None else f"+-{each['uncertainty']:.1%}"
        missed = "   misses the truth" * (each["holds_truth"] is False)
        table.append(
            f"  {each['number']:5} {each['truth']:7.4g} {each['found']:7.4g} {each['error']:+8.1%} "
            f"{stated:>12}{missed}".rstrip()
        )
    how = f"the {conditions['method']} method" + " and reconciliation" * conditions["reconciled"]
    lines = [f"By {how}, the {name} is within {recovery['largest_error']:.1%} of the plant's."]
    if (typical := recovery["typical_uncertainty"]) is not None:
        holding = f"{recovery['holding_truth']} of the {len(recovery['points'])}"
        lines.append(
            f"Its expanded uncertainty (k = 2) is typically {typical:.1%}, and "
            f"{holding} intervals hold the truth."
        )
    if recovery["missing"]:
        lines.append(f"These points gave no {name}: {', '.join(map(str, recovery['missing']))}.")
    if conditions["apparent"]:
        lines.append("The analysis marks its correlation as apparent: not a film to publish.")
    if conditions["warnings"]:
        lines.append(f"It warns of {', '.join(conditions['warnings'])}; the report says why.")
    return [table, lines]


def _reached(outcome: Mapping[str, Any]) -> list[list[str]]:
    if not (reached := outcome.get("reached")):
        return []
    lines = ["Reconciling took the uncertainty from {before:.1%} to {after:.1%}.".format(**reached)]
    if reached["assumption"]:
        lines.append(f"In those figures {reached['assumption']}.")
    if reached["joint"]:
        lines.append(f"The joint fit measures both films, and gives Nu to {reached['joint']:.1%}.")
    return [lines]


def _push(outcome: Mapping[str, Any]) -> list[list[str]]:
    if not outcome["fitted"]:
        return [[f"Nothing was pushed to the device: {outcome['not_pushed']}."]]
    marched = (outcome.get("conditions") or {}).get("method") == "marching"
    labels = {
        "truth": "the plant's truth",
        "fitted": "consistent fit" if marched else "fitted",
        "on_device": "on the device",
    }
    laws = [f"  {label:18} {_law(outcome[key])}" for key, label in labels.items() if outcome[key]]
    lines = []
    if (error := outcome["nu_error"]) is not None:
        whose = "marching fit's" if marched else "fitted"
        lines.append(f"The {whose} Nu is within {error:.2%} of the truth at every point.")
    if marched:
        lines.append("The device computes a lumped balance, so it was sent the consistent fit.")
    if (truth := outcome["truth"]) and abs(
        outcome["fitted"].get("c", truth["c"]) - truth["c"]
    ) > 0.05:
        lines.append("Pr hardly varies on this rig, so the data cannot tell its exponent.")
    before, after = outcome["prediction_error_before"], outcome["prediction_error_after"]
    if after is None:
        lines.append("The device was never steady for long enough to check its prediction.")
    elif before is None:
        lines.append(f"The device's predicted U is now {after:.1%} off the measured U.")
    else:
        lines.append(
            f"The device's predicted U was {before:.1%} off the measured U before the push, "
            f"and is {after:.1%} off now."
        )
    return [laws, lines]


def _law(constants: Mapping[str, float]) -> str:
    if "a" in constants:
        return "Nu = {a:.4g} Re^{b:.4f} Pr^{c:.4f}".format(**constants)
    return (
        "1/UA = {r0_k_w:.4g} + {r_tube:.4g} flow_tube^-{exponent:.3g} "
        "+ {r_annulus:.4g} flow_annulus^-{exponent:.3g}"
    ).format(**constants)
