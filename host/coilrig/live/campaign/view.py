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
    weighing = guide.weighing()
    title = f"point {target.number} of {total}: {_settings(target)}" if target else ""
    return {
        "turn": guide.ledger.turn,
        "target": target and target.number,
        "title": "no-heat check" if ledger.checking else title,
        "checking": ledger.checking,
        "can_check": guide.plan.can_check and not ledger.checking,
        "weigh": weighing and weighing.number,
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
            "note": _note(guide, each),
        }
        for each in guide.conditions()
    ]


def _note(guide: Guide, condition: Condition) -> str:
    ledger, key = guide.ledger, condition.key
    weighed = f"condensate {ledger.weighed[key]}" if key in ledger.weighed else ""
    if not weighed and guide.plan.asks_weight and key in ledger.taken:
        weighed = "not weighed"
    return "; ".join(filter(None, (weighed, ledger.notes_on(key))))


def _settings(condition: Condition) -> str:
    named = [f"{label(name)} {amount_text(one)}" for name, one in condition.settings.items()]
    return ", ".join(named) or str(condition)
