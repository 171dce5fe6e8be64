"""What the demo found."""

from collections.abc import Mapping
from typing import Any


def demo_summary(outcome: Mapping[str, Any]) -> str:
    def law(key: str) -> str:
        return "Nu = {a:.4g} Re^{b:.4f} Pr^{c:.4f}".format(**outcome[key])

    lines = [
        f"Found {outcome['points']} steady points.",
        "",
        f"  the plant's truth  {law('truth')}",
        f"  fitted             {law('fitted')}",
        f"  on the device      {law('on_device')}",
        "",
        f"The fitted Nu is within {outcome['nu_error']:.2%} of the truth at every point.",
    ]
    if abs(outcome["fitted"]["c"] - outcome["truth"]["c"]) > 0.05:
        lines.append("Pr hardly varies on this rig, so the data cannot tell its exponent.")
    lines += [
        f"The device's predicted U was {outcome['prediction_error_before']:.1%} off the measured "
        f"U before the push, and is {outcome['prediction_error_after']:.1%} off now.",
        "",
        f"Run:    {outcome['run']}",
        f"Result: {outcome['result']}",
    ]
    if outcome["report"]:
        lines.append(f"Report: {outcome['report']}")
    return "\n".join(lines)
