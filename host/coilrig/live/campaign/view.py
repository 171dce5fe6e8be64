"""The campaign as the views show it."""

from collections.abc import Mapping
from typing import Any

from coilrig.live.campaign.guide import Guide
from coilrig.live.campaign.plan import Condition
from coilrig.live.wording import amount_text, label


def campaign_summary(guide: Guide) -> dict[str, Any]:
    target, total = guide.target(), len(guide.plan.conditions)
    ledger, latest, tally = guide.ledger, guide.latest, guide.tally()
    done = ledger.last_done in ledger.taken or ledger.last_done in ledger.skipped
    redoable = ledger.last_done if done else None
    return {
        "turn": guide.ledger.turn,
        "target": target and target.number,
        "title": f"point {target.number} of {total}: {_settings(target)}" if target else "",
        "redo": next((x.number for x in guide.conditions() if x.key == redoable), None),
        "progress": f"{latest}; {len(guide.remaining())} to go" if latest else tally,
        "settings": [label(name) for name in guide.plan.conditions[0].settings],
    }


def campaign_points(guide: Guide, flags: Mapping[int, list[str]]) -> list[dict[str, Any]]:
    ledger, target = guide.ledger, guide.target()

    def state(condition: Condition) -> str:
        if condition.key in ledger.taken:
            return "taken"
        if condition.key in ledger.skipped:
            return "skipped"
        return "next" if condition == target else "to do"

    return [
        {
            "number": each.number,
            "settings": str(each)
            if each.number <= len(guide.plan.conditions)
            else "outside the plan",
            "state": state(each),
            "flags": flags.get(each.number, []) if each.key in ledger.taken else [],
            "note": ledger.notes_on(each.key),
        }
        for each in guide.conditions()
    ]


def _settings(condition: Condition) -> str:
    named = [f"{label(name)} {amount_text(one)}" for name, one in condition.settings.items()]
    return ", ".join(named) or str(condition)
