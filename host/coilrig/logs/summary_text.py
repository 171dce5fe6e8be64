"""A file's summary, for a terminal."""

from rich.cells import cell_len

from coilrig.logs.structure.table import some
from coilrig.logs.summary import ChannelSummary, Summary
from coilrig.text import printable

_HEAD = ("column", "unit", "quantity", "mean", "min", "max", "missing", "")
_TEXT_COLUMNS = 3


def describe(summary: Summary) -> str:
    how = summary.read_as
    layout = [
        f"{key.replace('_', ' ')} {how[key]}"
        for key in ("sheet", "encoding", "separator", "decimal", "header_line")
        if key in how
    ]
    facts = {"format": ", ".join([summary.format, *layout])}
    if "layout" in how:
        facts["layout"] = str(how["layout"])
    if summary.duration_s is None:
        facts["rows"] = f"{summary.rows:,} operating points (there is no time column)"
    else:
        every = f", one every {_duration(summary.interval_s)}" if summary.interval_s else ""
        facts["rows"] = f"{summary.rows:,} over {_duration(summary.duration_s)}{every}"
        if summary.start and summary.end:
            facts["span"] = f"{_moment(summary.start)} to {_moment(summary.end)}"
        if "time_column" in how:
            facts["time"] = f"column {how['time_column']!r}, {how['time_form']}"
        if "date_order" in how:
            facts["dates"] = f"{how['date_order']} ({how['date_evidence']})"
        gaps = [f"{_duration(gap.duration_s)} at {gap.start_s:.0f} s" for gap in summary.gaps]
        facts["gaps"] = f"{summary.gap_count:,}: {some(gaps)}" if gaps else "none"
    if summary.other_columns:
        facts["unused"] = some([printable(repr(name)) for name in summary.other_columns])
    lines = [summary.file, *(f"  {name:<7} {text}" for name, text in facts.items()), ""]
    return "\n".join(lines + _aligned([_HEAD, *map(_row, summary.channels)]))


def _row(channel: ChannelSummary) -> tuple[str, ...]:
    numbers = ("-" if x is None else f"{x:.6g}" for x in (channel.mean, channel.min, channel.max))
    texts = (printable(text or "-") for text in (channel.name, channel.unit, channel.quantity))
    return (*texts, *numbers, f"{channel.missing:,}", "suspect" if channel.suspect else "")


def _aligned(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        line = ""
        for index, (cell, width) in enumerate(zip(row, widths, strict=True)):
            padding = " " * (width - cell_len(cell))
            line += "  " + (cell + padding if index < _TEXT_COLUMNS else padding + cell)
        lines.append(line.rstrip())
    return lines


def _moment(iso: str) -> str:
    return iso[:19].replace("T", " ") + iso[19:].lstrip(".0123456789")


def _duration(seconds: float) -> str:
    for name, size in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.3g} {name}"
    return f"{seconds:.3g} s"
